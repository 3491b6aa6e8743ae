//! What a network does for a host besides its own propagation: suggestions, and the method `Adaptive`.
//!
//! The host's network always propagates by its own method, and everything here works beside it. All
//! that is learnt is about the problem within some domains, and never about a path in the host's tree.
//! So it holds wherever the host goes next, and in any clone.
//!
//! | Part, lowest first | Job |
//! |---|---|
//! | `limits` | the time, memory and cancellation that bind the rest |
//! | `follower` | a branching that keeps up with the host's checkpoints |
//! | `rounds` | the ceilings to suggest |
//! | `region`, `joins` | joins within some domains, and which domains get them |
//! | `diffusing` | a second network that diffuses, and whether that pays |
//! | `adviser`, `calls` | one propagation or suggestion over all of these, and the public calls |

mod adviser;
mod calls;
mod diffusing;
mod follower;
mod joins;
mod limits;
mod region;
mod rounds;

pub use calls::Suggestion;
