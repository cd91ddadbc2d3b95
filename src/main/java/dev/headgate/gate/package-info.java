/** What a server embeds. With {@code gate.servlet} and {@code gate.micrometer}, this is the public Java API. */
@NullMarked
package dev.headgate.gate;

import org.jspecify.annotations.NullMarked;
