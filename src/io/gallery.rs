//! The scenes that are built into the program.

macro_rules! scenes {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../assets/", $name, ".toml")))),*]
    };
}

/// Each scene's name and text. The first is the default.
pub(super) const SCENES: &[(&str, &str)] = &scenes![
    "default",
    "ellipse",
    "infinity",
    "three-quarters",
    "weights",
    "scale-matters",
    "schemes",
    "elements",
    "symmedian",
    "parabola",
    "right-angle",
    "compass",
    "canonical",
    "pascal",
    "lemoine",
    "harmonic",
    "tangent-direction",
    "forms",
    "rotations",
    "cubic",
    "envelope",
    "four-points",
    "bitangent",
    "three-points-tangent",
    "osculating",
    "superosculating",
    "parabolas",
    "thousand",
    "dive",
    "touching",
    "cyclide",
    "cyclides",
    "net",
    "sphere",
    "hyperboloid",
    "growth",
    "weight-sweep",
    "deep-dive",
    "deep-zoom",
    "pencil-sweep",
    "ruler-and-compass",
    "poncelet",
    "torus-to-cyclide",
];
