// What the passes of a picture share.

// The part of the picture being drawn, and the part of the display list that is in the buffers.
struct Frame {
    tile_origin: vec2f,
    tile_size: vec2f,
    instance_count: u32,
    point_count: u32,
    first_point: u32,
    first_control: u32,
}

// A corner of a polyline. An opacity of zero ends the line.
struct StrokePoint {
    position: vec2f,
    half_width: f32,
    opacity: f32,
}

// What a ribbon needs besides.
struct RibbonPoint {
    normal: vec2f,
    opacity: f32,
    rgb: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
