//! The parts of an accelerometer's matrix, with the names that every language shares.

bitflags::bitflags! {
    /// Parts of an accelerometer's matrix, along the axes of the sensor frame.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Parameters: u32 {
        /// The gain of X.
        const GAIN_X = 1 << 0;
        /// The gain of Y.
        const GAIN_Y = 1 << 1;
        /// The gain of Z.
        const GAIN_Z = 1 << 2;
        /// The angle between X and Y.
        const ANGLE_XY = 1 << 3;
        /// The angle between X and Z.
        const ANGLE_XZ = 1 << 4;
        /// The angle between Y and Z.
        const ANGLE_YZ = 1 << 5;
        /// The rotation of all three axes against the housing.
        const ROTATION = 1 << 6;
    }
}

impl Parameters {
    /// Their names in `snake_case`, such as `"gain_x"`.
    pub fn names(self) -> Vec<String> {
        let names = self.iter_names();
        names.map(|(name, _)| name.to_ascii_lowercase()).collect()
    }
}
