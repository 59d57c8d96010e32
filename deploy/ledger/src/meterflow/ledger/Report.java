package meterflow.ledger;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/** What the ledger prints. */
final class Report {
    private Report() {}

    /** Each line as it stands now. */
    static void lines(List<Revision> lines) {
        if (lines.isEmpty()) {
            System.err.println("there are no lines; they come when a month closes");
            return;
        }
        int width = lines.stream().mapToInt(line -> line.line().length()).reduce(20, Math::max);
        String row = "%-" + width + "s  %4s  %-10s  %14s  %-8s  %5s  %s";
        System.out.println(row.formatted("line", "rev.", "kind", "amount", "currency", "VAT %", "reason"));
        for (Revision it : lines) {
            System.out.println(
                    row.formatted(it.line(), it.number(), it.kind(), it.amount(), it.currency(), rate(it), reason(it)));
        }
        total(row, "total without VAT", lines, Revision::isRevenue);
        total(row, "advances with VAT", lines, it -> !it.isRevenue() && !it.isDueDuringDispute());
        total(row, "due during disputes", lines, Revision::isDueDuringDispute);
    }

    private static void total(String row, String title, List<Revision> lines, Predicate<Revision> counts) {
        Map<String, BigDecimal> sums = new TreeMap<>();
        for (Revision it : lines) {
            if (counts.test(it)) {
                sums.merge(it.currency(), it.amount(), BigDecimal::add);
            }
        }
        sums.forEach((currency, sum) ->
                System.out.println(row.formatted(title, "", "", sum, currency, "", "").strip()));
    }

    /** Each booking, and the VAT of them all. */
    static void journal(List<Booking> bookings) {
        Map<String, BigDecimal> vat = new TreeMap<>();
        for (Booking it : bookings) {
            booking(it);
            vat.merge(it.revision().currency(), it.vat(), BigDecimal::add);
        }
        vat.forEach((currency, sum) -> System.out.println("total VAT  " + exactly(sum) + " " + currency));
    }

    static void booking(Booking booking) {
        Revision it = booking.revision();
        System.out.printf("%s  %s  %s %s (%s, VAT %s)  %s%n", it.id(), it.kind(), it.amount(), it.currency(),
                signed(it.delta()), signed(booking.vat()), reason(it));
    }

    private static String rate(Revision it) {
        return it.vatPercent() == null ? "" : it.vatPercent().stripTrailingZeros().toPlainString();
    }

    private static String reason(Revision it) {
        return it.provisional() ? it.reason() + " (provisional)" : it.reason();
    }

    private static String signed(BigDecimal money) {
        return (money.signum() > 0 ? "+" : "") + exactly(money);
    }

    /** With two decimals, or as many more as it has. */
    private static String exactly(BigDecimal money) {
        return money.setScale(Math.max(2, money.stripTrailingZeros().scale())).toPlainString();
    }
}
