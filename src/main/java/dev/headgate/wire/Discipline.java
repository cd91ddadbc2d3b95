package dev.headgate.wire;

/** The order of service within a class. */
public enum Discipline {
    FIFO,
    LIFO
}
