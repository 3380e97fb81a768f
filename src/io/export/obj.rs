//! Wavefront OBJ, with every digit.

use std::io;

use super::Output;
use super::model::Model;
use crate::io::exact;

pub(super) fn write(models: &[Model<'_>], output: Output<'_>) -> io::Result<()> {
    let mut first = 1;
    for Model { name, vertices, triangles, .. } in models {
        // A name is one word, which neither starts a comment nor continues its line.
        let is_special =
            |letter: char| letter.is_whitespace() || letter.is_control() || "#\\".contains(letter);
        writeln!(output, "o {}", name.replace(is_special, "_"))?;
        for (key, start) in [("v", 0), ("vn", 3)] {
            for vertex in vertices {
                let [x, y, z] = [0, 1, 2].map(|axis| exact(vertex[start + axis]));
                writeln!(output, "{key} {x} {y} {z}")?;
            }
        }
        for triangle in triangles {
            let [a, b, c] = triangle.map(|index| first + index as usize);
            writeln!(output, "f {a}//{a} {b}//{b} {c}//{c}")?;
        }
        first += vertices.len();
    }
    Ok(())
}
