// Points of an arc of any degree. The including shader binds `controls`, which holds massic vectors
// (x, y, w, 0).

// Σ Bᵢ(t) θᵢ for any degree, by Horner's rule in the Bernstein basis.
fn bernstein_sum(first_control: u32, degree: u32, t: real) -> vec3<real> {
    var sum = vec3<real>();
    var basis = real(1.0);
    for (var term = 0u; term <= degree; term++) {
        sum = sum * (1.0 - t) + basis * controls[first_control + term].xyz;
        basis *= t * real(degree - term) / real(term + 1u);
    }
    return sum;
}
