//! Leveled RNS BGV with slots, tracked noise and flooding.
