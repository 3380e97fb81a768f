//! A figure built from conics, saved as `figure.png`, `figure.svg` and the scene `figure.toml`.
//!
//!     cargo run --example figure

use massic::{Backend, Conic, Massic, Options, Renderer, Scene, Show, Style};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut builder = Scene::builder();
    builder.view([0.0, 0.0], 5.0).caption("One triangle, three weights");
    for (name, weight) in [("ellipse", 0.5), ("parabola", 1.0), ("hyperbola", 3.0)] {
        let apex = Massic::weighted([0.0, 2.0], weight);
        let arc = Conic::new([Massic::point([-2.0, 0.0]), apex, Massic::point([2.0, 0.0])])?;
        if weight < 1.0 {
            builder.whole(name, arc, &Style::new().show(&[Show::Curve, Show::Foci]));
        } else {
            builder.arc(name, arc, &Style::new().show(&[Show::Curve]));
        }
    }
    let scene = builder.build()?;

    let mut renderer = Renderer::new(Backend::Auto)?;
    for file in ["figure.png", "figure.svg"] {
        renderer.save(&scene, &Options::new(1200, 800), file)?;
    }
    Ok(scene.save("figure.toml")?)
}
