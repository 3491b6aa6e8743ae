//! Runs one piece of work on each of the search's threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::meter::{Flow, Halt};
use crate::{memory, panic};

/// Workers keep their trees on the heap, so a small stack does.
const STACK_BYTES: usize = 1 << 20;
/// How long the calling thread sleeps between reports, while it waits for the others.
const NAP: Duration = Duration::from_millis(10);

/// Locks a mutex. A worker that panics ends the search, so what it left is never trusted.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` for each of `members`, which are at least one, with its number and a function to call now
/// and then. That is `report` on this thread. All run to their ends, and a failure outranks any other halt.
pub fn in_parallel<T: Send>(
    members: &mut [T],
    report: &mut dyn FnMut(),
    work: impl Fn(&mut T, usize, &mut dyn FnMut()) -> Flow + Sync,
) -> Flow {
    let (first, others) = members.split_at_mut(1);
    if others.is_empty() {
        return work(&mut first[0], 0, report);
    }
    memory::headroom(STACK_BYTES)?;
    let (caller, ended, mut started) = (thread::current(), AtomicUsize::new(0), 0);
    let flow = thread::scope(|scope| {
        let mut threads = memory::with_capacity(others.len())?;
        for (member, number) in others.iter_mut().zip(1..) {
            let (work, caller, ended) = (&work, &caller, &ended);
            let run = move || {
                let flow = panic::contain(|| Ok(work(member, number, &mut || {})));
                ended.fetch_add(1, Relaxed);
                caller.unpark();
                flow?
            };
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            match memory::has_room_for_thread(STACK_BYTES).then(|| builder.spawn_scoped(scope, run))
            {
                Some(Ok(thread)) => threads.push(thread),
                _ => break,
            }
        }
        started = threads.len();
        let own = work(&mut first[0], 0, report);
        while ended.load(Relaxed) < started {
            report();
            thread::park_timeout(NAP);
        }
        let flows = threads.into_iter().filter_map(|thread| thread.join().ok());
        flows.fold(own, |flow, next| match next {
            Err(Halt::Failed(_)) => next,
            _ => flow.and(next),
        })
    });
    // One that could have no thread takes its turn on this one.
    let mut rest = others.iter_mut().zip(1..).skip(started);
    flow.and_then(|()| rest.try_for_each(|(member, number)| work(member, number, report)))
}
