//! The winner depends on counted work, and on nothing else.

use certes_base::Budget;
use certes_race::{Answer, Ending, Entrant, Seeks, race};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const FOR_EVER: u64 = u64::MAX;

/// Spends so much work, and says whether it was let finish.
fn toil(budget: &Budget, work: u64) -> bool {
    (0..work / 100).all(|_| budget.spend(100).is_ok())
}

/// Each entrant answers after its work. The first also dawdles, as on a loaded machine.
fn winner(entrants: &[(Entrant, u64)], cores: usize) -> Option<usize> {
    let terms: Vec<_> = entrants.iter().map(|(entrant, _)| *entrant).collect();
    let ending = race(&terms, cores, false, &Budget::unlimited(), |position, budget| {
        if position == 0 {
            std::thread::sleep(Duration::from_millis(20));
        }
        (Some(Answer::Proof).filter(|_| toil(budget, entrants[position].1)), position)
    });
    match ending {
        Ending::Won(position) => Some(position),
        Ending::Open(_) => None,
    }
}

#[test]
fn the_least_work_wins_on_any_number_of_cores() {
    let full = Entrant::new(Seeks::Both);
    for cores in [0, 1, 2, 8] {
        assert_eq!(winner(&[(full, 500_000), (full, 510_000), (full, FOR_EVER)], cores), Some(0));
        assert_eq!(winner(&[(full, 500_000), (full, 490_000)], cores), Some(1));
        assert_eq!(winner(&[(full, 500_000), (full, 500_000)], cores), Some(0));
    }
}

#[test]
fn a_late_start_and_a_small_share_count_against_an_entrant() {
    let full = Entrant::new(Seeks::Both);
    for cores in [1, 4] {
        assert_eq!(winner(&[(full, 500_000), (full.share(2), 200_000)], cores), Some(0));
        assert_eq!(winner(&[(full, 500_000), (full.share(4), 200_000)], cores), Some(1));
        assert_eq!(winner(&[(full, 500_000), (full.after(400_000), 200_000)], cores), Some(0));
        assert_eq!(winner(&[(full, 500_000), (full.after(200_000), 200_000)], cores), Some(1));
    }
}

#[test]
fn a_late_entrant_starts_when_the_others_give_up() {
    let entrants = [Entrant::new(Seeks::Both), Entrant::new(Seeks::Both).after(1 << 50)];
    let ending = race(&entrants, 1, false, &Budget::unlimited(), |position, _| (None, position));
    assert!(matches!(ending, Ending::Open(results) if results == [(0, 0), (1, 1)]));
}

#[test]
fn a_paused_entrant_goes_on_where_it_was() {
    let (entrants, starts) = ([Entrant::new(Seeks::Both); 3], AtomicU64::new(0));
    let ending = race(&entrants, 1, false, &Budget::unlimited(), |_, budget| {
        starts.fetch_add(1, Relaxed);
        (None, toil(budget, 2_000_000))
    });
    assert!(matches!(ending, Ending::Open(results) if results.iter().all(|(_, is_done)| *is_done)));
    assert_eq!(starts.into_inner(), 3);
}

#[test]
fn nobody_waits_for_what_an_answer_rules_out() {
    let entrants = [Entrant::new(Seeks::Proofs), Entrant::new(Seeks::Counterexamples)];
    let ending = race(&entrants, 2, true, &Budget::unlimited(), |position, budget| {
        // The first never spends, so it could never be shown to have lost.
        while position == 0 && !budget.is_stopped() {
            std::thread::sleep(Duration::from_millis(1));
        }
        (Some(Answer::Counterexample).filter(|_| position == 1 && toil(budget, 100_000)), position)
    });
    assert!(matches!(ending, Ending::Won(1)));
}

#[test]
fn an_interrupt_stops_paused_entrants_too() {
    let (entrants, budget) = ([Entrant::new(Seeks::Both); 3], Budget::unlimited());
    let interrupt = std::sync::Mutex::new(budget.clone());
    let ending = race(&entrants, 1, false, &budget, |position, own| {
        if toil(own, 1_000_000) && position == 0 {
            interrupt.lock().unwrap().cancel();
        }
        (None, toil(own, FOR_EVER))
    });
    assert!(matches!(ending, Ending::Open(results) if results.iter().all(|(_, is_done)| !is_done)));
}

#[test]
fn a_fault_is_raised_only_if_nobody_answers() {
    let run = |answer| {
        race(&[Entrant::new(Seeks::Both); 2], 1, false, &Budget::unlimited(), move |position, _| {
            assert_eq!(position, 1, "the first entrant has a fault");
            (answer, position)
        })
    };
    assert!(matches!(run(Some(Answer::Proof)), Ending::Won(1)));
    assert!(std::panic::catch_unwind(|| run(None)).is_err());
}
