package dev.headgate.gate.adapter;

/** The framework that gives a filter its routes may also be this, to hear of a request that was refused before it reached it. */
public interface RefusalListener {
    void refused(Object request, String route);
}
