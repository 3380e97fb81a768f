//! One ellipse's vertices: the plain recursion, the level tables, the GPU kernel and a memory fill.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use massic::{Conic, Float, Gpu, Massic, Polygon, Scheme, Subdivision, subdivide_recursively};

fn compare<F: Float>(criterion: &mut Criterion, gpu: &Gpu, depth: u32) {
    let controls = [([7.0, 2.0], 1.0), ([7.0, 9.0], 2.0 / 3.0), ([-1.0, -1.0], 1.0)];
    let arcs = [Conic::new(controls.map(|(at, mass)| Massic::weighted(at, mass))).unwrap()];
    let plan =
        || Subdivision::new(black_box(&arcs), Scheme::Affine, depth, Polygon::Vertices).unwrap();
    let mut points: Vec<[F; 2]> = plan().points();

    let mut group = criterion.benchmark_group(format!("2^{depth} {}", std::any::type_name::<F>()));
    group.throughput(Throughput::Elements(points.len() as u64));
    group.bench_function("recursion", |bencher| {
        bencher.iter(|| {
            subdivide_recursively(
                &arcs[0],
                Scheme::Affine,
                depth,
                Polygon::Vertices,
                black_box(&mut points),
            )
        });
    });
    group.bench_function("level tables", |bencher| {
        bencher.iter(|| plan().fill(black_box(&mut points)))
    });
    group.bench_function("memory fill", |bencher| {
        bencher.iter(|| bytemuck::cast_slice_mut::<_, u8>(black_box(&mut points)).fill(1));
    });
    if size_of::<F>() == 4 || gpu.has_f64() {
        let job = gpu.subdivide::<F>(&plan()).unwrap();
        let name = if gpu.is_software() { "shader on a software adapter" } else { "GPU kernel" };
        group.bench_function(name, |bencher| bencher.iter(|| job.run().unwrap()));
    }
}

fn points(criterion: &mut Criterion) {
    let gpu = Gpu::new().expect("the benchmark needs an adapter");
    println!("adapter: {}", gpu.name());
    for depth in [14, 22] {
        compare::<f32>(criterion, &gpu, depth);
        compare::<f64>(criterion, &gpu, depth);
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = points
}
criterion_main!(benches);
