// Expands a picture's pieces into polylines, one thread a point. The render pass reads the result.

struct Piece {
    origin: vec2f,
    bend: f32,
    step: f32,
    first_control: u32,
    degree: u32,
    first_point: u32,
    point_count: u32,
    lag: f32,
    half_width: f32,
    opacity: f32,
    padding: u32,
}

@group(0) @binding(1) var<storage, read> pieces: array<Piece>;
@group(0) @binding(2) var<storage, read> controls: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> points: array<StrokePoint>;

fn piece_of(point: u32) -> u32 {
    var low = 0u;
    var count = frame.piece_count;
    while count > 1u {
        let half = count / 2u;
        low += select(0u, half, pieces[low + half].first_point <= point);
        count -= half;
    }
    return low;
}

// With a lag, point k is the apex between steps k − 1 and k; clamping makes the first and the last
// the arc's ends.
fn piece_point(piece: Piece, index: f32) -> vec2f {
    let first = piece.first_control - frame.first_control;
    let share = saturate(index * piece.step);
    if piece.degree != 2u {
        let sum = bernstein_sum(first, piece.degree, share);
        return piece.origin + sum.xy / sum.z;
    }
    let p = bent_parameter(saturate((index - piece.lag) * piece.step), piece.bend);
    let q = bent_parameter(share, piece.bend);
    return piece.origin + blossom_point(controls[first + 1u].xyz, controls[first + 2u].xyz, p, q);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn expand(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= frame.point_count {
        return;
    }
    let piece = pieces[piece_of(frame.first_point + id.x)];
    let index = frame.first_point + id.x - piece.first_point;
    let opacity = select(piece.opacity, 0.0, index + 1u == piece.point_count);
    let position = piece_point(piece, f32(index)) - frame.tile_origin;
    points[id.x] = StrokePoint(position, piece.half_width, opacity);
}
