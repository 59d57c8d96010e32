//! Makes every panic fail a run, even one that is caught.
//!
//! The engine catches a panic in a rule or in metering, and holds that period or point. A failed assertion there would
//! pass as a held line, and in the right amounts too. A panic hook sees it all the same.

use crate::checks::Violation;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

thread_local! {
    /// A run stays on its test's thread, so this keeps the tests apart.
    static FIRST_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

pub fn fail_on_any_panic<T>(run: impl FnOnce() -> Result<T, Violation>) -> Result<T, Violation> {
    install_hook();
    FIRST_PANIC.set(None);
    let outcome = catch_unwind(AssertUnwindSafe(run));
    match FIRST_PANIC.take() {
        Some(message) => Err(Violation::Panic(message)),
        None => outcome.expect("the hook sees every panic"),
    }
}

fn install_hook() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            FIRST_PANIC.with_borrow_mut(|first| {
                first.get_or_insert_with(|| panic.to_string());
            });
            print(panic);
        }));
    });
}

#[test]
fn a_panic_that_is_caught_fails_the_run() {
    let outcome = fail_on_any_panic(|| {
        let _ = catch_unwind(|| panic!("a broken rule"));
        Ok(())
    });
    assert!(matches!(outcome, Err(Violation::Panic(message)) if message.contains("a broken rule")));
}
