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
//! | `visit`, `region`, `joins` | joins within some domains, and which domains get them |
//! | `diffusing` | a second network that diffuses, and whether that pays |
//! | `family`, `member` | what clones pool, and one propagation or suggestion over all of the above |
//! | `adviser`, `calls` | what a network holds, and the public calls |

mod adviser;
mod calls;
mod diffusing;
mod family;
mod follower;
mod joins;
mod limits;
mod member;
mod region;
mod rounds;
mod visit;

pub use calls::Suggestion;
