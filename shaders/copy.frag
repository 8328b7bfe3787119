#version 330 core
// Copies a texture pixel for pixel.

uniform sampler2D u_source;
uniform ivec2 u_offset;  // pixels, from the target's coordinates to the texture's
out vec4 out_color;

void main() {
    out_color = texelFetch(u_source, ivec2(gl_FragCoord.xy) + u_offset, 0);
}
