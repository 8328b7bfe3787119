#version 330 core
// Colours a line's quad, fading over one pixel at each edge to anti-alias it.

uniform float u_opacity;

in vec4 v_color;
in vec2 v_across;
out vec4 out_color;

void main() {
    float coverage = clamp(v_across.y + 0.5 - abs(v_across.x), 0.0, 1.0);
    out_color = vec4(v_color.rgb, v_color.a * coverage * u_opacity);
}
