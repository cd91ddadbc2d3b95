package dev.headgate.model.correlated;

/** The mean over nodes or classes, each weighted by its traffic. Those with no figure are left out. */
public final class TrafficMean {
    private double weighted;
    private double rate;

    public void add(double arrivalRate, double value) {
        if (arrivalRate > 0 && !Double.isNaN(value)) {
            weighted += arrivalRate * value;
            rate += arrivalRate;
        }
    }

    /** NaN if nothing was added. */
    public double value() {
        return weighted / rate;
    }
}
