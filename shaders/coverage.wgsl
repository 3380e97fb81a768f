// What the shaders that paint lines share: quads, a pixel's coverage, and the step that covers a
// layer's mask with its colour.

struct Covered {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat, either) color: vec3f,
}

fn clip_position(pixel: vec2f) -> vec4f {
    return vec4(pixel / frame.tile_size * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}

// The corners (0 or 1, 0 or 1) of a quad's two triangles.
fn quad_corner(vertex: u32) -> vec2f {
    return vec2f((vec2(0x32u, 0x2cu) >> vec2(vertex % 6u)) & vec2(1u));
}

fn covered(position: vec4f, rgb: u32) -> Covered {
    return Covered(position, unpack4x8unorm(rgb).zyx);
}

// The area of a pixel that a band covers, at `distance` from its middle. Seen along the band, the
// pixel's square is a trapezoid, the convolution of boxes as wide as the direction's two
// components. Using it keeps a line's weight the same at every angle.
fn band_coverage(distance: f32, half_width: f32, along: vec2f) -> f32 {
    let wide = max(abs(along.x), abs(along.y));
    let narrow = max(min(abs(along.x), abs(along.y)), NARROWEST_SLOPE);
    let reach = 0.5 * (wide + narrow);
    let inside = half_width - distance;
    let depth = min(abs(inside), reach);
    let slope = max(depth - reach + narrow, 0.0);
    let far_corner = max(reach - half_width - distance, 0.0);
    let near = sign(inside) * (depth - slope * slope / (2.0 * narrow));
    return 0.5 + (near - far_corner * far_corner / (2.0 * narrow)) / wide;
}

@vertex
fn tile_cover(@builtin(vertex_index) vertex: u32, @builtin(instance_index) rgb: u32) -> Covered {
    return covered(vec4(quad_corner(vertex) * 4.0 - 1.0, 0.0, 1.0), rgb);
}

@fragment
fn cover(in: Covered) -> @location(0) vec4f {
    return vec4(in.color, 0.0);
}
