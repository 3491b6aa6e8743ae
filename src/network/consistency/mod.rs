//! The consistencies. To add one, implement [`Consistency`] in a file here, and name it in `new`.

mod arc;
mod counting;
mod diffusion;
mod directional;
mod fixpoint;

use super::method::Method;
use crate::error::Result;
pub(super) use fixpoint::Consistency;
use fixpoint::boxed;

/// The consistency that maintains a method, with no variable and no table yet.
pub(super) fn new(method: Method, is_hosted: bool) -> Result<Box<dyn Consistency>> {
    match method {
        Method::Auto | Method::Join | Method::Adaptive => boxed(arc::Light::default()),
        Method::Nc => boxed(arc::Projection { is_late: true }),
        Method::Ac => boxed(arc::Projection { is_late: false }),
        Method::Gacw => boxed(arc::Gacw::default()),
        Method::Fdac | Method::Edac => boxed(directional::Directional::new(method)),
        Method::PfcMrdac | Method::PfcMrdacGen => boxed(counting::Counting::new(method, is_hosted)),
        Method::Vac | Method::Osac => boxed(diffusion::Diffusion::new(method)),
    }
}
