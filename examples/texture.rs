//! Draws on a program's own wgpu device, into its own texture.
//!
//!     cargo run --example texture

use massic::{Gpu, Options, Renderer, Scene, wgpu};

async fn run() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = instance.request_adapter(&Default::default()).await?;
    let (device, queue) = adapter.request_device(&Default::default()).await?;
    // In a window, this would be the surface's current texture.
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("conics"),
        size: wgpu::Extent3d { width: 1280, height: 720, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Bgra8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let gpu = Gpu::from_device(&device, &queue)?;
    let (mut renderer, scene) = (Renderer::on_gpu(&gpu), Scene::built_in("ellipse")?);
    let options = Options::new(texture.width(), texture.height());
    for frame in 1..=10 {
        let posed = scene.with_number("e.control.1.weight", &format!("{frame}/5"))?;
        renderer.render_to_texture(&posed, &options, &texture)?;
    }
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("drew 10 frames on {}", gpu.name());
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    pollster::block_on(run())
}
