package dev.headgate.estimate;

/** Why the window was cut. */
public enum Shift {
    RATE,
    DEMAND,
    CAPACITY
}
