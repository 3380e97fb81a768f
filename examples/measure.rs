//! The conic through five points, and its measures. It needs no feature.
//!
//!     cargo run --example measure --no-default-features

use massic::{GeometryError, Locus, Massic};

fn main() -> Result<(), GeometryError> {
    let points = [[5.0, 0.0], [0.0, 3.0], [-5.0, 0.0], [0.0, -3.0], [4.0, 1.8]];
    let locus: Locus = Locus::through(&points.map(Massic::point))?;
    println!("kind: {}", locus.kind());
    let Some(conic) = locus.conic() else { return Ok(()) };
    if let Some(elements) = conic.elements() {
        println!("foci: {:.6?}", elements.foci);
        println!("eccentricity: {:.6}", elements.eccentricity);
    }
    // A `Conic` is an arc, and two of them make up the whole.
    let length: f64 = conic.whole().iter().map(|arc| arc.length(1e-12)).sum();
    println!("length: {length:.9}");
    Ok(())
}
