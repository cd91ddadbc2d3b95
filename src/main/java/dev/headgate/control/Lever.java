package dev.headgate.control;

/** A means of control that can be switched off, because a server lacks it or to measure what it contributes. */
public enum Lever {
    /** Priority by route cost. */
    CLASSES,
    /** Dropping a waiter that can no longer be answered in time. Without it, thresholds alone bound the wait. */
    DEADLINES,
    LIFO,
    /** Each class's share of capacity under overload. */
    FLOOR,
    /** Choosing among settings by replay. */
    REPLAY
}
