//! One ellipse's vertices: the plain recursion, the level tables, the GPU kernel and a memory fill.

#[path = "../src/app/bench/timing.rs"]
mod timing;

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Instant;

use massic::{Conic, Float, Gpu, Massic, Polygon, Scheme, Subdivision, subdivide_recursively};

const ROUNDS: usize = 21;

fn compare<F: Float>(gpu: &Gpu, depth: u32) {
    let controls = [([7.0, 2.0], 1.0), ([7.0, 9.0], 2.0 / 3.0), ([-1.0, -1.0], 1.0)];
    let arcs = [Conic::new(controls.map(|(at, mass)| Massic::weighted(at, mass))).unwrap()];
    let plan =
        || Subdivision::new(black_box(&arcs), Scheme::Affine, depth, Polygon::Vertices).unwrap();
    let mut points: Vec<[F; 2]> = plan().points();
    let kernel =
        (size_of::<F>() == 4 || gpu.has_f64()).then(|| gpu.subdivide::<F>(&plan()).unwrap());
    let mut names = vec!["recursion", "level tables", "memory fill"];
    if kernel.is_some() {
        names.push(if gpu.is_software() { "shader on a software adapter" } else { "GPU kernel" });
    }
    let Ok(times) = timing::interleave::<Infallible>(names.len(), ROUNDS, |job, repeats| {
        let started = Instant::now();
        for _ in 0..repeats {
            let points = black_box(&mut points);
            match (job, &kernel) {
                (0, _) => subdivide_recursively(
                    &arcs[0],
                    Scheme::Affine,
                    depth,
                    Polygon::Vertices,
                    points,
                ),
                (1, _) => plan().fill(points),
                (3, Some(kernel)) => {
                    kernel.run().unwrap();
                }
                _ => bytemuck::cast_slice_mut::<_, u8>(points).fill(1),
            }
        }
        Ok(started.elapsed())
    });
    println!("2^{depth} points in {}", std::any::type_name::<F>());
    for (name, time) in names.iter().zip(&times) {
        let [median, spread] =
            [time.median, time.spread].map(|nanoseconds| nanoseconds / points.len() as f64);
        println!(
            "  {name:30}{median:7.3} ± {spread:.3} ns a point, {:5.1} times the recursion's speed",
            times[0].median / time.median
        );
    }
}

fn main() {
    let gpu = Gpu::new().expect("the benchmark needs an adapter");
    println!("adapter: {}", gpu.name());
    for depth in [14, 22] {
        compare::<f32>(&gpu, depth);
        compare::<f64>(&gpu, depth);
    }
}
