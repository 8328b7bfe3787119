#version 330 core
// Lights each pixel of a mesh or a point cloud, with glTF's metallic-roughness material.
// Defines: NORMALS, COLORS, TEXTURED, POINTS, MASKED, UNLIT; and with TEXTURED, EMISSIVE_MAP,
// NORMAL_MAP, OCCLUSION_MAP, UV_TRANSFORM and SECOND_UVS.

uniform vec4 u_color;
uniform vec3 u_emissive;
uniform vec3 u_surface;       // metallic, roughness, and 1 if alpha blends
uniform vec4 u_eye;           // in view space: w = 1 for a point, 0 for a direction
uniform float u_pivot_depth;  // the z of the world's origin, in view space

in vec3 v_position;  // in view space
out vec4 out_color;

#ifdef NORMALS
in vec3 v_normal;
#endif
#ifdef COLORS
in vec4 v_color;
#endif
#ifdef TEXTURED
uniform sampler2D u_color_texture;
uniform sampler2D u_surface_texture;
uniform sampler2D u_emissive_texture;
uniform sampler2D u_normal_texture;
uniform sampler2D u_occlusion_texture;
uniform vec2 u_strengths;  // of the normal map and of the occlusion map
#endif
#if defined(SECOND_UVS)
in vec4 v_uv;
#define BOTH_UVS v_uv
#elif defined(TEXTURED)
in vec2 v_uv;
#define BOTH_UVS v_uv.xyxy
#endif

#ifdef UV_TRANSFORM
// Each texture's coordinate transform. Columns 0 and 1 weight the mesh's two sets of coordinates to
// give u and v. Column 2 holds the offsets of u and v, and then 1 for each that wraps mirrored.
uniform mat3x4 u_color_transform, u_surface_transform, u_emissive_transform, u_normal_transform,
    u_occlusion_transform;
#define UV(transform) ((BOTH_UVS * transform).xy + transform[2].xy)
#define TEXEL(image, transform) sample_mirrored(image, UV(transform), transform[2].zw)

// Samples a texture, reversing every other tile along each axis for which `mirrors` is 1.
vec4 sample_mirrored(sampler2D image, vec2 uv, vec2 mirrors) {
    return texture(image, mix(uv, 1.0 - abs(mod(uv, 2.0) - 1.0), mirrors));
}
#else
#define UV(transform) v_uv
#define TEXEL(image, transform) texture(image, v_uv)
#endif
#ifdef MASKED
uniform float u_cutoff;
#endif

// In lighting.glsl.
vec3 shade(vec3 base, float metallic, float roughness, vec3 normal, vec3 to_eye);
vec3 encode_gamma(vec3 light);

// Returns the unit normal on the viewer's side, whatever the winding, so that open and mirrored
// meshes are lit correctly. Without vertex normals, it is the flat face's.
vec3 surface_normal(vec3 to_eye) {
#if defined(NORMALS) && defined(POINTS)
    vec3 normal = faceforward(v_normal, -to_eye, v_normal);
#else
    vec3 normal = cross(dFdx(v_position) * 1e3, dFdy(v_position) * 1e3);
#ifdef NORMALS
    float agreement = dot(v_normal, normal);
    normal = agreement == 0.0 ? normal : v_normal * sign(agreement);
#endif
#endif
    return normal * inversesqrt(dot(normal, normal) + 1e-36);
}

#if defined(NORMAL_MAP) && !defined(POINTS)
// Returns the normal as the normal map tilts it. The directions of u and v come from how they
// change across the screen, so no tangents are needed.
vec3 apply_normal_map(vec3 normal) {
    vec2 uv = UV(u_normal_transform), uv_x = dFdx(uv) * 1e3, uv_y = dFdy(uv) * 1e3;
    vec3 along_x = dFdx(v_position) * 1e3, along_y = dFdy(v_position) * 1e3;
    // Seen from behind, the whole frame is reversed, as the normal already is.
    float handedness = sign(uv_x.x * uv_y.y - uv_x.y * uv_y.x) * (gl_FrontFacing ? 1.0 : -1.0);
    vec3 right = (along_x * uv_y.y - along_y * uv_x.y) * handedness;
    vec3 down = (along_y * uv_x.x - along_x * uv_y.x) * handedness;
    right -= normal * dot(normal, right);
    right *= inversesqrt(dot(right, right) + 1e-36);
    vec3 up = cross(normal, right);
    up *= -sign(dot(up, down));
    vec3 tangent_normal = 2.0 * TEXEL(u_normal_texture, u_normal_transform).xyz - 1.0;
    vec3 tilt = u_strengths.x * (tangent_normal.x * right + tangent_normal.y * up);
    return normalize(tilt + max(tangent_normal.z, 1e-3) * normal);
}
#else
#define apply_normal_map(normal) normal
#endif

void main() {
    vec4 base = u_color;
    vec2 surface = u_surface.xy;
#ifdef COLORS
    base *= v_color;
#endif
#ifdef TEXTURED
    base *= TEXEL(u_color_texture, u_color_transform);
    surface *= TEXEL(u_surface_texture, u_surface_transform).bg;
#endif
    vec3 emission = u_emissive;
#ifdef EMISSIVE_MAP
    emission *= TEXEL(u_emissive_texture, u_emissive_transform).rgb;
#endif

#if defined(UNLIT)
    vec3 light = base.rgb;
#elif defined(POINTS) && !defined(NORMALS)
    // With no surface to light, nearer points are brighter.
    vec3 light = base.rgb * clamp(0.8 + 0.6 * (v_position.z - u_pivot_depth), 0.25, 1.1);
#else
    vec3 to_eye = normalize(u_eye.xyz - u_eye.w * v_position);
    vec3 normal = apply_normal_map(surface_normal(to_eye));
    vec3 light = shade(base.rgb, surface.x, surface.y, normal, to_eye);
#endif
#ifdef OCCLUSION_MAP
    // The studio's lamps are broad, so they count as surrounding light, as an environment would.
    light *= mix(1.0, TEXEL(u_occlusion_texture, u_occlusion_transform).r, u_strengths.y);
#endif

#ifdef MASKED
    if (base.a < u_cutoff) discard;
#endif
    out_color = vec4(encode_gamma(light + emission), mix(1.0, base.a, u_surface.z));
}
