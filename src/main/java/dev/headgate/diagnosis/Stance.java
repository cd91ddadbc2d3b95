package dev.headgate.diagnosis;

/** Whether Headgate acts on what it finds. */
public enum Stance {
    ENFORCING,
    OBSERVING,
    /** By an operator, at run time. */
    SWITCHED_OFF,
    NO_DECISION
}
