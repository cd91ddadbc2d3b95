package dev.headgate.admission;

import dev.headgate.diagnosis.Place;
import dev.headgate.diagnosis.Reading;

/** What one route has had of one place, and lost to it, since the last reading. */
final class Usage {
    long lost;
    long refused;
    private int units;
    private long ended;

    /** The ends of holds less their starts. With the present time for those that go on, that is their total length. */
    private double busy;

    int units() {
        return units;
    }

    void take(double now) {
        units++;
        busy -= now;
    }

    void give(double now) {
        units--;
        ended++;
        busy += now;
    }

    boolean isEmpty() {
        return lost + refused + units + ended == 0;
    }

    Reading.Usage read(String route, Place place, Reading.Holding holding, double now) {
        Reading.Usage usage = new Reading.Usage(route, place, lost, refused, busy + units * now, ended, holding);
        lost = refused = ended = 0;
        busy = -units * now;
        return usage;
    }
}
