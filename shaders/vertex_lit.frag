#version 330 core
// Outputs the colour that mesh.vert computed with VERTEX_LIT. This is the cheapest pixel there is,
// for a software renderer while the scene moves.

in vec4 v_shaded_color;
out vec4 out_color;

void main() {
    out_color = v_shaded_color;
}
