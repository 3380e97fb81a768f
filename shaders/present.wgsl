// Copies a finished picture to a window's surface, and makes it opaque.

// Whether the surface encodes to sRGB by itself, which the picture already is.
override SURFACE_ENCODES: bool = false;

@group(0) @binding(0) var picture: texture_2d<f32>;

@vertex
fn corner(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(vertex & 1u, vertex >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn copy(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let rgb = textureLoad(picture, min(vec2u(position.xy), textureDimensions(picture) - 1u), 0).rgb;
    if SURFACE_ENCODES {
        return vec4(select(pow((rgb + 0.055) / 1.055, vec3(2.4)), rgb / 12.92, rgb <= vec3(0.04045)), 1.0);
    }
    return vec4(rgb, 1.0);
}
