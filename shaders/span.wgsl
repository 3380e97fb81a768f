// A span is some consecutive chords of a curve's polyline, which one quad draws.
//
// Equal steps of the affine scheme make a conic's second differences an affine function of its points,
// and a cubic's third differences are constant. So each chord follows from the one before.
struct Span {
    origin: vec2f,
    // From the origin, the ends of its first and last chords. A polyline's own are not like the rest.
    first: vec2f,
    last: vec2f,
    // The second chord, and its difference from the third.
    chord: vec2f,
    change: vec2f,
    // The change then grows by `jerk` − `pull` × the next chord.
    jerk: vec2f,
    // The lowest and highest corners of a box round its ink, from the origin and along `span_axes`.
    extent: vec4f,
    pull: f32,
    half_width: f32,
    opacity: f32,
    rgb: u32,
    owner: u32,
    chords: u32,
    // The earlier spans of its layer that it may overlap. Bit k stands for the one k + 1 places back.
    near: u32,
    // Of those beyond, the least places back, and in the upper half the most.
    far: u32,
}

// A walk along a span: its chord from `start` to `end`, and what the next one is made from.
struct Stride {
    start: vec2f,
    end: vec2f,
    chord: vec2f,
    change: vec2f,
}

fn first_stride(span: Span) -> Stride {
    return Stride(vec2f(), span.first, span.chord, span.change);
}

// The stride after the one with this number, from 1.
fn next_stride(span: Span, stride: Stride, number: u32) -> Stride {
    let end = select(stride.end + stride.chord, span.last, number + 1u == span.chords);
    let chord = stride.chord + stride.change;
    return Stride(stride.end, end, chord, stride.change + span.jerk - span.pull * chord);
}

fn direction_of(chord: vec2f) -> vec2f {
    let size = length(chord);
    return select(chord / max(size, SHORTEST_SEGMENT), DOT_DIRECTION, size < SHORTEST_SEGMENT);
}

// Along the line from its origin to its `last`, and across it.
fn span_axes(last: vec2f) -> mat2x2f {
    let along = direction_of(last);
    return mat2x2(along, vec2(-along.y, along.x));
}
