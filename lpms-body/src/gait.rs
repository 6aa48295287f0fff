//! Strides, from the sensor on a foot. Its path is integrated from one flat stance to the next.

use lpms_core::STANDARD_GRAVITY;
use nalgebra::Vector3;
use serde::Serialize;

/// A foot stands while it turns and accelerates by less than these rad/s and m/s².
const STANDS: (f64, f64) = (0.7, 1.5);
/// The shortest stance, and how much of a long one is searched for its stillest moment, in s.
const STANCE: (f64, f64) = (0.04, 0.3);
/// The least rate in rad/s at which the toes come up in a swing.
const SWING: f64 = 1.0;
/// In s.
const LONGEST_STRIDE: f64 = 2.5;
const LONGEST_GAP: f64 = 0.05;

/// One foot's way from one stance to the next. Times are on the clock of the poses.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Stride {
    /// `left` or `right`.
    pub side: &'static str,
    /// When the foot tipped down fastest before its swing.
    pub toe_off: f64,
    /// When its toes were highest after that.
    pub heel_strike: f64,
    /// Seconds since its previous heel strike; NaN for the first of a walk.
    pub time: f64,
    /// Steps of both feet per minute, at that pace.
    pub cadence: f64,
    /// How far it moved over the ground, in m.
    pub length: f64,
}

/// Integrals of the acceleration, which drift, and how fast the foot turned then.
#[derive(Clone, Copy, Default)]
struct Fix {
    time: f64,
    velocity: Vector3<f64>,
    position: Vector3<f64>,
    rate: f64,
}

struct Swing {
    fastest: f64,
    toe_off: f64,
    heel_strike: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Foot {
    now: Fix,
    acceleration: Vector3<f64>,
    /// When the present stance began, and its stillest moment.
    stance: Option<(f64, Fix)>,
    /// That moment of the last stance.
    anchor: Option<Fix>,
    /// The highest rate of tipping down since then, and its time.
    push_off: (f64, f64),
    swing: Option<Swing>,
    last_strike: Option<f64>,
}

impl Foot {
    /// `gyr` is in the foot's frame, and `acc` is the specific force in the world's.
    pub(crate) fn update(
        &mut self,
        side: &'static str,
        time: f64,
        gyr: Vector3<f64>,
        acc: Vector3<f64>,
    ) -> Option<Stride> {
        let (step, acceleration) = (
            time - self.now.time,
            acc - Vector3::z() * f64::from(STANDARD_GRAVITY),
        );
        if step > LONGEST_GAP {
            *self = Self::default();
        } else {
            let gained = (self.acceleration + acceleration) * (step / 2.0);
            self.now.position += (self.now.velocity + gained / 2.0) * step;
            self.now.velocity += gained;
        }
        (self.now.time, self.now.rate, self.acceleration) = (time, gyr.norm(), acceleration);
        self.follow_swing(time, gyr.y);

        let stands = self.now.rate < STANDS.0 && acceleration.norm() < STANDS.1;
        if stands {
            let (_, stillest) = self.stance.get_or_insert((time, self.now));
            if self.now.rate < stillest.rate {
                *stillest = self.now;
            }
        }
        let (since, stillest) = self
            .stance
            .take_if(|it| !stands || time - it.0 > STANCE.1)?;
        (time - since > STANCE.0).then(|| self.land(side, stillest))?
    }

    /// `tipping` is in rad/s, toes down.
    fn follow_swing(&mut self, time: f64, tipping: f64) {
        if tipping > self.push_off.0 {
            self.push_off = (tipping, time);
        }
        match &mut self.swing {
            Some(swing) if tipping >= 0.0 => drop(swing.heel_strike.get_or_insert(time)),
            swing
                if -tipping > swing.as_ref().map_or(SWING, |it| it.fastest)
                    && self.push_off.0 > 0.0 =>
            {
                *swing = Some(Swing {
                    fastest: -tipping,
                    toe_off: self.push_off.1,
                    heel_strike: None,
                });
            }
            _ => {}
        }
    }

    fn land(&mut self, side: &'static str, to: Fix) -> Option<Stride> {
        self.push_off = (0.0, to.time);
        let (swing, from) = (self.swing.take(), self.anchor.replace(to)?);
        let (swing, duration) = (swing?, to.time - from.time);
        // The foot stood at both ends, so any velocity there is drift.
        let length =
            (to.position - from.position - (from.velocity + to.velocity) * (duration / 2.0))
                .xy()
                .norm();
        let heel_strike = swing
            .heel_strike
            .filter(|_| duration < LONGEST_STRIDE && length > 0.1)?;
        let since = self
            .last_strike
            .replace(heel_strike)
            .map(|last| heel_strike - last);
        let time = since.filter(|&it| it < LONGEST_STRIDE).unwrap_or(f64::NAN);
        Some(Stride {
            side,
            toe_off: swing.toe_off,
            heel_strike,
            time,
            cadence: 120.0 / time,
            length,
        })
    }
}
