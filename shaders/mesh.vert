#version 330 core
// Transforms a mesh's vertices to the screen, and with VERTEX_LIT lights them too.
// Defines: NORMALS, COLORS, TEXTURED, INSTANCED, POINTS; with NORMALS, VERTEX_LIT; and with
// TEXTURED, SECOND_UVS.

uniform mat4 u_projection;
uniform mat4 u_view;   // world to view
uniform mat4 u_model;  // body to world: the orientation
uniform mat4 u_part;   // mesh to body

in vec3 in_position;
out vec3 v_position;

#ifdef INSTANCED
in mat4 in_instance;
#endif
#ifdef NORMALS
in vec3 in_normal;
out vec3 v_normal;
#endif
#ifdef COLORS
in vec4 in_color;
out vec4 v_color;
#endif
#if defined(SECOND_UVS)
in vec4 in_uv;
out vec4 v_uv;
#elif defined(TEXTURED)
in vec2 in_uv;
out vec2 v_uv;
#endif
#ifdef POINTS
uniform float u_point_size;
#endif
#ifdef VERTEX_LIT
// As in mesh.frag.
uniform vec4 u_color;
uniform vec3 u_emissive;
uniform vec3 u_surface;
uniform vec4 u_eye;
out vec4 v_shaded_color;

// In lighting.glsl.
vec3 shade(vec3 base, float metallic, float roughness, vec3 normal, vec3 to_eye);
vec3 encode_gamma(vec3 light);
#endif

void main() {
#ifdef INSTANCED
    mat4 part = u_part * in_instance;
#else
    mat4 part = u_part;
#endif
    vec4 position = u_view * (u_model * (part * vec4(in_position, 1.0)));
    v_position = position.xyz;
    gl_Position = u_projection * position;

#ifdef NORMALS
    // The cofactor matrix carries normals through an uneven scale.
    mat3 m = mat3(part) / (length(part[0].xyz) + length(part[1].xyz) + length(part[2].xyz));
    vec3 normal = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) * in_normal;
    v_normal = mat3(u_view) * (mat3(u_model) * normal);
#endif
#ifdef COLORS
    v_color = vec4(pow(in_color.rgb, vec3(2.2)), in_color.a);
#endif
#ifdef TEXTURED
    v_uv = in_uv;
#endif
#ifdef POINTS
    gl_PointSize = u_point_size;
#endif

#ifdef VERTEX_LIT
    vec4 base = u_color;
#ifdef COLORS
    base *= v_color;
#endif
    vec3 to_eye = normalize(u_eye.xyz - u_eye.w * position.xyz);
    vec3 unit_normal = v_normal * inversesqrt(dot(v_normal, v_normal) + 1e-36);
    // A normal just past the outline belongs to a visible triangle; further round, it is reversed.
    unit_normal *= dot(unit_normal, to_eye) < -0.4 ? -1.0 : 1.0;
    vec3 light = shade(base.rgb, u_surface.x, u_surface.y, unit_normal, to_eye);
    v_shaded_color = vec4(encode_gamma(light + u_emissive), mix(1.0, base.a, u_surface.z));
#endif
}
