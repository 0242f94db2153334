//! Robust estimation: from raw measurements to a refined model and its inliers.
