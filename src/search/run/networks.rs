//! Networks, made on the heap and out of line. Passed by value, their copies would fill a host's small stack.

use crate::error::Result;
use crate::memory;
use crate::network::{Effort, Method, Network};
use crate::problem::Problem;
use crate::propagator::Kernel;

#[inline(never)]
pub fn new_network(
    problem: &Problem,
    method: Method,
    effort: Option<Effort>,
    kernel: Kernel,
) -> Result<Box<Network>> {
    Network::for_search(problem, method, effort, kernel).and_then(memory::boxed)
}

#[inline(never)]
pub fn copy_of(network: &Network) -> Result<Box<Network>> {
    network.try_clone().and_then(memory::boxed)
}
