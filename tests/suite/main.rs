//! The integration tests, in one binary so that wgpu is linked once.

mod animation;
mod architecture;
mod commands;
mod constructions;
mod deep;
mod exports;
mod forms;
mod imports;
mod interop;
mod large;
mod library;
mod model;
mod numbers;
mod pencils;
mod pixels;
mod properties;
mod published;
mod queries;
mod released;
mod scenes;
mod subdivision;
mod support;
mod surfaces;
mod video;
mod window;
