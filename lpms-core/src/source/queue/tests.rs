use std::task::Waker;

use super::store::{GRACE, LONGEST_LAG};
use super::*;
use crate::ErrorKind;
use crate::source::Demand;

fn push(queue: &Queue, place: usize, losses: impl IntoIterator<Item = u32>) {
    for lost in losses {
        let mut sample = Sample::EMPTY;
        sample.lost = lost;
        queue.store.lock().push(place, &sample);
    }
}

fn sized(queue: Queue, capacities: &[usize], is_unpaced: bool) -> Queue {
    for (place, &capacity) in capacities.iter().enumerate() {
        queue.store.lock().resize(place, capacity, is_unpaced);
    }
    queue
}

/// The `source` and `lost` of each.
fn take(queue: &Queue, count: usize) -> Result<Vec<(u32, u32)>> {
    let mut taken = Vec::new();
    queue.read(count, Duration::ZERO, |sample| {
        taken.push((sample.source, sample.lost));
    })?;
    Ok(taken)
}

#[test]
fn an_overflow_is_counted_on_the_oldest_survivor() {
    let queue = sized(Queue::default_of_sensor(), &[3], false);
    push(&queue, 0, [2, 0, 1, 0, 4]);
    assert_eq!((queue.counts().queued, queue.counts().overflowed), (3, 2));
    assert_eq!(
        take(&queue, 9).unwrap(),
        [(0, 2 + 1 + 1 + 1), (0, 0), (0, 4)]
    );
}

#[test]
fn a_busy_source_neither_crowds_out_another_nor_charges_it() {
    let queue = sized(Queue::subscribed(Some(2)), &[2, 2], false);
    push(&queue, 0, [9]);
    push(&queue, 1, [0; 5]);
    push(&queue, 0, [1]);
    assert_eq!(take(&queue, 9).unwrap(), [(0, 0), (1, 3), (1, 0), (0, 1)]);
}

#[test]
fn the_end_is_an_error_only_once_all_have_ended_and_been_read() {
    let queue = sized(Queue::subscribed(Some(2)), &[8, 8], false);
    queue
        .store
        .lock()
        .end(0, &Error::new(ErrorKind::Disconnected, "gone"));
    assert_eq!(take(&queue, 2).unwrap(), []);
    push(&queue, 1, [0; 3]);
    queue.store.lock().end(1, &Error::closed());
    assert_eq!(take(&queue, 2).unwrap().len(), 2);
    assert_eq!(take(&queue, 2).unwrap().len(), 1);
    assert_eq!(take(&queue, 2).unwrap_err().kind(), ErrorKind::Disconnected);
}

#[test]
fn a_bypassed_queue_is_a_loss_only_to_a_reader_who_comes_late() {
    for (pushed, flushes, lost) in [
        (GRACE, false, 0),
        (GRACE + 5, false, GRACE + 5),
        (GRACE + 5, true, 0),
    ] {
        let queue = sized(Queue::default_of_sensor(), &[4000], false);
        queue.bypass();
        push(&queue, 0, vec![0; pushed]);
        assert_eq!(queue.counts().overflowed, 0);
        assert_eq!(queue.counts().queued == 0, pushed > GRACE);
        if flushes {
            queue.flush().unwrap();
        }
        queue.wait(1, Duration::ZERO);
        push(&queue, 0, [0]);
        assert_eq!(take(&queue, 1).unwrap(), [(0, lost as u32)]);
        assert_eq!(queue.counts().overflowed, lost as u64);
    }
}

#[test]
fn only_a_default_queue_that_is_read_holds_up_an_unpaced_source() {
    let read = Queue::default_of_sensor();
    read.has_samples();
    for (queue, holds_up) in [
        (read, true),
        (Queue::default_of_sensor(), false),
        (Queue::subscribed(None), false),
    ] {
        let queue = sized(queue, &[16], true);
        let demand = || queue.store.lock().demand(0, Waker::noop());
        assert!(demand() == Demand::More);
        push(&queue, 0, [0; 16]);
        assert!(demand() == Demand::Indifferent);
        push(&queue, 0, vec![0; LONGEST_LAG - 16]);
        assert_eq!(demand() == Demand::Stop, holds_up);
        assert_eq!(queue.counts().overflowed, 0);
    }
}
