//! Turns SVG into DXF in memory, as a server would, and tells two kinds of failure apart.
//!
//!     cargo run --example convert > drawing.dxf

use massic::{Backend, InputFormat, Options, OutputFormat, Renderer, Scene, SceneErrorKind};

const UPLOADS: [(&str, &str); 2] = [
    ("broken.svg", "<svg><circle r='2'></svg>"),
    ("drawing.svg", "<svg><ellipse rx='4' ry='2'/><path d='M-4 3Q0 9 4 3'/></svg>"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut renderer = Renderer::new(Backend::Cpu)?;
    for (name, bytes) in UPLOADS {
        match Scene::from_bytes(name, bytes, InputFormat::Svg) {
            Ok(scene) => {
                renderer.write(
                    &scene,
                    &Options::new(800, 600),
                    OutputFormat::Dxf,
                    std::io::stdout(),
                )?;
            }
            Err(error) if error.kind() == SceneErrorKind::Limit => {
                eprintln!("{name} is past a limit")
            }
            Err(error) => eprintln!("refused: {error}"),
        }
    }
    Ok(())
}
