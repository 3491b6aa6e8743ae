//! What the header promises a host, checked from C.

mod bad_input {
    use crate::program::{Program, cases};

    cases!(Program::build(&["tests/c_interface/bad_input.c"], &[]);
        tables, views, transfers, history, networks, null_handles, version);
}

mod threads {
    use crate::program::{Program, cases};

    cases!(Program::build(&["tests/c_interface/threads.c"], &[]);
        one_table_many_threads, interleaved_problems, cancellation);
}

mod steering {
    use crate::program::{Program, cases};

    cases!(Program::build(&["tests/c_interface/steering.c"], &[]); effort, fractions);
}
