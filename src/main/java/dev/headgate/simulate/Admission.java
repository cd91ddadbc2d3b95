package dev.headgate.simulate;

/** What stands in front of a simulated server. It must in the end start or refuse every request. */
public interface Admission {

    void arrived(Request request, Server server);

    /** A request has ended, and its slot is free. */
    void finished(Request request, Server server);

    /** Called every {@link Server#TICK} seconds of simulated time, where the server was asked to tick. */
    default void tick(Server server) {}
}
