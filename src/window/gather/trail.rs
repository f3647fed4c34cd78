//! The steps that make the content of one span.

use super::history::{History, Place};
use super::lanes::TEXT;
use crate::model::table::OutOfMemory;
use crate::window::tar::BLOCK;

/// The next part of the content.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Kept bytes: new ones at distance 0, and otherwise those that stand so far back in the content.
    Kept {
        place: Place,
        distance: u32,
    },
    Zeros(u32),
    Header,
    Note(u32),
}

impl Step {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Kept { place: Place { len, .. }, .. } | Self::Zeros(len) | Self::Note(len) => len as usize,
            Self::Header => BLOCK,
        }
    }

    fn is_own(self) -> bool {
        matches!(self, Self::Header | Self::Note(_))
    }
}

#[derive(Default)]
pub(super) struct Trail {
    pub(super) steps: Vec<Step>,
    /// The bytes of the headers and notes.
    pub(super) own: Vec<u8>,
}

impl Trail {
    /// Adds the step that makes `bytes`.
    pub(super) fn push(&mut self, step: Step, bytes: &[u8]) -> Result<(), OutOfMemory> {
        if let (Some(Step::Kept { place: last, distance: same }), Step::Kept { place, distance }) =
            (self.steps.last_mut(), step)
            && *same == distance
            && last.join(place)
        {
            return Ok(());
        }
        let own = if step.is_own() { bytes } else { &[] };
        self.steps.try_reserve(1).and_then(|()| self.own.try_reserve(own.len())).map_err(|_| OutOfMemory)?;
        self.steps.push(step);
        self.own.extend_from_slice(own);
        Ok(())
    }

    /// Takes away all from the byte that was kept at `cut` in the text's lane, unless that is over `most` of content.
    pub(super) fn split_off(&mut self, cut: u32, most: usize) -> Result<Option<Self>, OutOfMemory> {
        let found = self.steps.iter().enumerate().rev().find_map(|(number, step)| match *step {
            Step::Kept { place, distance: 0 } if usize::from(place.lane) == TEXT && place.start <= cut => {
                Some((number, place))
            }
            _ => None,
        });
        let Some((number, place)) = found else { return Ok(None) };
        let (before, later) = (cut - place.start, &self.steps[number..]);
        if later.iter().map(|step| step.len() as u64).sum::<u64>() - u64::from(before) > most as u64 {
            return Ok(None);
        }
        let own_from = self.own.len() - later.iter().filter(|step| step.is_own()).map(|step| step.len()).sum::<usize>();
        let mut rest = Self::default();
        rest.steps
            .try_reserve(later.len())
            .and_then(|()| rest.own.try_reserve(self.own.len() - own_from))
            .map_err(|_| OutOfMemory)?;
        rest.own.extend(self.own.drain(own_from..));
        rest.steps.extend(self.steps.drain(number..));
        rest.steps[0] = Step::Kept { place: place.after(before), distance: 0 };
        self.steps.extend((before > 0).then_some(Step::Kept { place: place.front(before), distance: 0 }));
        Ok(Some(rest))
    }

    /// What the steps make, in one piece.
    pub(super) fn content(&self, history: &History) -> Result<Vec<u8>, OutOfMemory> {
        let (mut content, mut own) = (Vec::new(), &self.own[..]);
        content.try_reserve_exact(self.steps.iter().map(|step| step.len()).sum()).map_err(|_| OutOfMemory)?;
        for &step in &self.steps {
            let bytes = match step {
                Step::Kept { place, .. } => history.bytes(place),
                Step::Zeros(_) => [0; BLOCK].get(..step.len()),
                Step::Header | Step::Note(_) => own.split_off(..step.len()),
            };
            content.extend_from_slice(bytes.expect("nothing is forgotten within a span"));
        }
        Ok(content)
    }

    /// The same, made within the open lane of text, which it takes. Most of the content is there, and fresh memory is slow.
    pub(super) fn spread_text(&self, history: &mut History) -> Result<Vec<u8>, OutOfMemory> {
        let (mut content, mut own) = (std::mem::take(&mut history.open[TEXT]), &self.own[..]);
        let mut end = self.steps.iter().map(|step| step.len()).sum::<usize>();
        content.try_reserve_exact(end - content.len()).map_err(|_| OutOfMemory)?;
        content.resize(end, 0);
        // From the end, since text only moves towards it, and so never over text that is still to be moved.
        for &step in self.steps.iter().rev() {
            let start = end - step.len();
            match step {
                Step::Kept { place, .. } if usize::from(place.lane) == TEXT && !history.is_closed(place) => {
                    content.copy_within(place.start as usize..(place.start + place.len) as usize, start);
                }
                Step::Kept { place, .. } => {
                    content[start..end]
                        .copy_from_slice(history.bytes(place).expect("nothing is forgotten within a span"));
                }
                Step::Zeros(_) => content[start..end].fill(0),
                Step::Header | Step::Note(_) => {
                    content[start..end]
                        .copy_from_slice(own.split_off(own.len() - step.len()..).expect("each has its bytes"));
                }
            }
            end = start;
        }
        Ok(content)
    }
}
