// Copies a finished picture into a texture of another format.

@group(0) @binding(0) var picture: texture_2d<f32>;

// One triangle that covers the target.
@vertex
fn whole_target(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn encoded(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(textureLoad(picture, vec2u(position.xy), 0).rgb, 1.0);
}

// For targets that hold linear light, or that encode it themselves: the sRGB transfer function.
@fragment
fn decoded(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let color = textureLoad(picture, vec2u(position.xy), 0).rgb;
    let curved = pow((color + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curved, color / 12.92, color <= vec3f(0.04045)), 1.0);
}

// The picture is here one of opacities, in grey.
@fragment
fn opacity(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(picture, vec2u(position.xy), 0).rrrr;
}
