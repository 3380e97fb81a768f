//! Timing a pass on the GPU's own clock.

use std::time::{Duration, Instant};

use wgpu::{BufferUsages, ComputePassTimestampWrites};

use super::Gpu;
use super::buffers::READBACK;
use crate::render::RenderError;

const STAMP_BYTES: usize = 2 * size_of::<u64>();

/// The parts of a job on the GPU.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Phases {
    /// Planning on the CPU, and sending the arcs.
    pub upload: Duration,
    pub kernel: Duration,
    pub readback: Duration,
}

impl Phases {
    pub fn add(&mut self, other: &Self) {
        self.upload += other.upload;
        self.kernel += other.kernel;
        self.readback += other.readback;
    }

    pub fn divided(self, by: u32) -> Self {
        Self { upload: self.upload / by, kernel: self.kernel / by, readback: self.readback / by }
    }
}

/// Two timestamps and the buffers that they come back through, if the adapter has timestamps.
#[derive(Debug)]
pub(super) struct Stopwatch(Option<(wgpu::QuerySet, [wgpu::Buffer; 2])>);

impl Stopwatch {
    pub fn new(gpu: &Gpu) -> Self {
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let usages = [BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC, READBACK];
        Self(gpu.has_timestamps().then(|| {
            (
                gpu.device.create_query_set(&descriptor),
                usages.map(|usage| gpu.buffer("timestamps", STAMP_BYTES, usage)),
            )
        }))
    }

    /// Runs a compute pass to its end. Without timestamps, its time is that of the wait.
    pub fn time(
        &self,
        gpu: &Gpu,
        record: impl FnOnce(&mut wgpu::CommandEncoder, Option<ComputePassTimestampWrites<'_>>),
    ) -> Result<Duration, RenderError> {
        let started = Instant::now();
        let Some((query_set, [resolved, staging])) = &self.0 else {
            gpu.submit(|encoder| record(encoder, None));
            return gpu.wait().map(|()| started.elapsed());
        };
        gpu.submit(|encoder| {
            let writes = ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            };
            record(encoder, Some(writes));
            encoder.resolve_query_set(query_set, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, staging, 0, STAMP_BYTES as u64);
        });
        let [start, end]: [u64; 2] =
            gpu.read(staging, STAMP_BYTES, bytemuck::pod_read_unaligned)?;
        // Some drivers leave a timestamp unwritten now and then.
        let is_sound = 0 < start && start < end;
        let nanoseconds =
            end.wrapping_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period());
        Ok(if is_sound { Duration::from_nanos(nanoseconds as u64) } else { started.elapsed() })
    }
}
