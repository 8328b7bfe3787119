#version 330 core
// Widens a line segment into a quad on the screen, as a core profile has no wide lines.

uniform mat4 u_projection;
uniform mat4 u_view;
uniform vec2 u_half_viewport;  // pixels
uniform float u_scale;         // pixels to a point

in vec3 in_point;
in vec3 in_direction;
in vec2 in_side;  // -1 or 1, and the width in points
in vec4 in_color;

out vec4 v_color;
out vec2 v_across;  // pixels from the centre line, and to the edge

void main() {
    vec4 position = u_projection * (u_view * vec4(in_point, 1.0));
    vec4 direction = u_projection * (u_view * vec4(in_direction, 0.0));
    vec2 along = (direction.xy * position.w - position.xy * direction.w) * u_half_viewport;
    along *= inversesqrt(dot(along, along) + 1e-20);

    float half_width = 0.5 * in_side.y * u_scale;
    float offset = in_side.x * (half_width + 0.75);  // room for the soft edge
    position.xy += vec2(-along.y, along.x) * offset / u_half_viewport * position.w;

    gl_Position = position;
    v_color = in_color;
    v_across = vec2(offset, half_width);
}
