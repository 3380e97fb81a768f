//! A million points of a circle, from the CPU and from a compute shader.
//!
//!     cargo run --release --example points

use massic::{Conic, Gpu, Polygon, Scheme, Subdivision};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let halves = Conic::whole_ellipse([0.0, 0.0], [1.0, 1.0], 0.0)?;
    let level = Subdivision::new(&halves, Scheme::Affine, 19, Polygon::Vertices)?;
    let gpu = Gpu::new()?;
    for (name, points) in
        [("the CPU", level.points()), (gpu.name(), gpu.subdivide::<f32>(&level)?.read()?)]
    {
        let error = points.iter().map(|[x, y]| (x.hypot(*y) - 1.0).abs()).fold(0.0, f32::max);
        println!("{name}: {} points, at most {error:e} off the circle", points.len());
    }
    Ok(())
}
