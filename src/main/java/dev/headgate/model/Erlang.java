package dev.headgate.model;

import org.apache.commons.math3.special.Gamma;

/** Erlang's delay formula. */
public final class Erlang {
    private Erlang() {}

    /** The chance of waiting in M/M/c at a utilisation below 1. The number of servers need not be whole. */
    public static double delayProbability(double servers, double load) {
        if (servers <= 1 || load <= 0) {
            return load;
        }
        double offered = servers * load;
        double blocking = Math.exp(servers * Math.log(offered) - offered - Gamma.logGamma(servers + 1))
                / Gamma.regularizedGammaQ(servers + 1, offered);
        return blocking / (1 - load * (1 - blocking));
    }
}
