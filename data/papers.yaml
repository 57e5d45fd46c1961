# Each paper's figures and tables: the entries of config.yaml that they are made from, and how to read them.
# `reasons` says what is known about a difference; printed.csv points to them by key.

dou2021:
  title: "Dou 2021: Causality for CHARN models"
  about: >-
    The paper tests whether a cause adds to a nonlinear model of an effect's own past, with a statistic called PT.
    It checks PT by simulation, and then asks whether COVID-19 cases in one prefecture help to predict those in two others.
  figures:
    figure-robustness:
      title: How firm the link is
      needs: dou-model-10/pt
      comparison:
        title: the paper's test, with one thing changed at a time
        rows:
          The variance:
            Taken as 1, as printed: dou-model-10/pt-as-printed/chi2
            Estimated: dou-model-10/pt/chi2
          The reference, if the variance changes:
            Sandwich: dou-model-10/pt/sandwich
            Wild bootstrap: dou-model-10/pt/bootstrap
          The weekdays:
            With weekday terms: dou-model-10/pt-weekdays/bootstrap
          The search:
            AIC's model, the search ignored: dou-model-10/pt-selected/bootstrap
            AIC's model, the search repeated: dou-model-10/pt-selected
            Our verdict, adjusted for its search: dou-model-10/verdict
          The ministry's counts, and not NHK's:
            The paper's model: dou-ministry/pt/bootstrap
            AIC's model, the search repeated: dou-ministry/pt-selected
            Our verdict: dou-ministry/verdict
      caption: >-
        A mark to the right of the dotted line has a p-value below 0.05. From the weekdays on, PT is referred to the
        wild bootstrap, whose p-value cannot be smaller than 1 over its number of draws.
    figure-1:
      needs: dou-model-10/selection
      caption: >-
        Daily cases, and the cross-correlations of each pair. A bar at lag k sets the first series against the
        second k days earlier. Shared growth makes every bar tall, so these say little about prediction.
    figure-2:
      needs: dou-model-10/selection
      caption: >-
        The same after the transforms, which remove the growth. Bars outside the shaded band are more than chance
        would give for white noise. Bars that recur every seven days are the rhythm of reporting.
    figure-3:
      needs: [dou-model-10, dou-model-11]
      caption: >-
        Autocorrelations (ACF) and partial autocorrelations (PACF) of the two effects. The last lag at which the
        PACF leaves the band suggests how far back a model should look.
    figure-4:
      needs: dou-model-10/pt-as-printed
      caption: >-
        Residuals of model (10) without the cause (H0) and with it (H1). The χ² reference assumes that they have an
        even spread, no bars outside the band, and quantiles on the line.
    figure-5:
      needs: dou-model-11/pt
      caption: Residuals of the autoregression (11). Bars inside the band mean that it has used up the linear memory.
    figure-6:
      needs: dou-model-11/pt
      caption: The same residuals against a normal distribution. Points that leave the line show heavier tails.
  tables:
    table-1:
      needs: dou-rejections
      caption: >-
        How often PT rejects at 5%. Where the last two entries of θ are 0 there is no link in the mean, and the rate
        should be near 0.05. Elsewhere it is the power.
    table-2:
      needs: dou-model-10/selection
      caption: The nine terms of the model search, each taken at lags 1 to P. g(x) is exp(−x²/2).
    table-selection:
      title: The model search
      needs: [dou-model-10/selection, dou-model-11/selection]
      caption: >-
        The leading models by AIC, and the paper's choice. The paper also weighed how normal the residuals look
        without the cause. A small Jarque–Bera p-value means that they are not normal.
    table-pt:
      title: PT under other assumptions
      needs:
        - dou-model-10/pt-as-printed
        - dou-model-10/pt
        - dou-model-10/pt-weekdays
        - dou-ministry/pt
        - dou-model-11/pt
        - dou-joint/pt
      extras:
        - dou-model-10/pt-selected
        - dou-ministry/pt-selected
        - dou-model-11/pt-selected
        - dou-ministry/pt-selected-second
      caption: >-
        PT as printed, and with its assumptions relaxed. The sandwich and the wild bootstrap allow for changing
        variance. Only the last column allows for the model having been chosen on the same data, by repeating the
        search on data drawn with no link. Where AIC's model leaves out the cause, PT is 0.
  # PT on the winner of each search, for both sources of counts. It takes its settings from that search in the
  # config, so that a variant tests the model that its own data picks.
  searches:
    dou-model-10/pt-selected: dou-model-10/selection
    dou-ministry/pt-selected: dou-model-10/selection
    dou-model-11/pt-selected: dou-model-11/selection
    dou-ministry/pt-selected-second: dou-model-11/selection
  reasons:
    chance: No cause is known. The paper gives neither its seeds nor how its series start.
    last-digit: The gap is less than one unit of the last printed digit. No cause is known.
    selection: >-
      AIC alone prefers a larger model. The paper also weighed, by eye, how normal the residuals look,
      and does not say on which rows it compared models of different lags.
    runner-up: The paper's model is a close second by AIC, and first by AICc.
    variance: >-
      The printed PT is RSS0 − RSS1, which takes the variance of the errors as 1. Divided by their estimated
      variance it passes the critical value.

bai2017:
  title: "Bai et al. 2017: A new test of multivariate nonlinear causality"
  about: >-
    The paper argues that the all-pairs BWZ test estimates the wrong probabilities, and replaces it with a test that
    compares each time only with the one a fixed offset l later. It has no real data, so both tests are run here on
    the datasets of the other two papers. We reproduce the preprint, arXiv:1703.01102. It was published in PLoS ONE in
    2018, doi:10.1371/journal.pone.0185155.
  figures:
    figure-power:
      title: Power curves
      needs: bai-power
      caption: >-
        Table 2 as curves, with the printed rates as marks. The curves should start at 0.05, where β = 0 and there is
        no link, and the sooner they rise the better.
  tables:
    table-1:
      needs: bai-estimates
      caption: >-
        The true probability C₄ and the mean of each estimate, with its error. The new estimate is on target. The
        all-pairs one stays away from it however long the series.
    table-2:
      needs: bai-power
      caption: >-
        How often the new test rejects at 5% when the effect is β times the product of two causes, plus noise.
        e is the radius and l the offset.
  reasons:
    one-draw: The paper prints a single draw, and this one lies far out among ours.
    all-pairs: >-
      The all-pairs estimate tends to 0.1466 (e = 1) and 0.2989 (e = 1.5). The printed values lie near the squares
      of those limits. The paper's point, that it misses C4, stands.
    bootstrap: >-
      The paper does not describe its bootstrap. Ours draws T times with replacement, 100 times over, and 10,000
      runs are enough to show a small difference between two such schemes.

okabe1994:
  title: "Okabe and Inoue 1994: KM₂O-Langevin equations and causal analysis"
  about: >-
    The paper checks that series are stationary with Test(S), and then draws a causality function, Test(CS), which it
    reads by eye. The function measures association, not Granger causality, and grows by chance alone, so each figure
    here adds the level that 95% of unrelated causes stay under. The paper's random numbers are not known, so its
    simulations are matched in law, not draw for draw.
  figures:
    figure-6.1:
      needs: okabe-examples
      caption: >-
        Two independent autoregressions. Whatever these curves gain, they gain by chance. About one such curve in
        twenty ends above its dotted line, and with the default seed one here does. We did not look for a tidier seed.
    figure-6.2:
      needs: okabe-examples
      caption: Z4 is linear in Z1, three and five steps back. The curve nears 1 at n = 5, and the square Z2 adds nothing.
    figure-6.3:
      needs: okabe-examples
      caption: Z5 depends on the square of Z1. The curve nears 1 only when that square, Z2, is among the causes.
    figure-6.4:
      needs: okabe-examples
      caption: The cube Z3 is the wrong power for Z5, and leaves the curve well short of 1.
    figure-7.1:
      needs: [sunspots-lynx/s-raw, sunspots-lynx/cs-raw]
      caption: Both directions on the raw series. A curve that stays under its dotted line is no more than chance.
    figure-7.2:
      needs: [sunspots-lynx/s-arctan, sunspots-lynx/cs-arctan]
      caption: The same after the arctangent, which tames extreme values.
    figure-7.3:
      needs: [sunspots-lynx/s-log, sunspots-lynx/cs-log]
      caption: The same after the logarithm.
    figure-7.4:
      needs: sunspots-rain/cs-arctan
      caption: The first pair of climate series, after the arctangent. The paper sees no notable link.
    figure-7.5:
      needs: sunspots-temperature/cs-arctan
      caption: >-
        The second pair. The paper calls a link from sunspots to temperature likely. It applies Test(CS) only to pairs
        that pass Test(S), and on the years that it names this pair does not (Table 7.2).
    figure-7.6:
      needs: rain-temperature/cs-arctan
      caption: The third pair. The paper calls a link from rain to temperature likely.
    figure-7.7:
      needs: [climate-joint/cs-1, climate-joint/cs-2, climate-joint/cs-3]
      caption: Each series from the other two together. With more causes, chance alone explains more.
  tables:
    table-4.1:
      needs: okabe-rates
      caption: >-
        How often Test(S) passes pairs of series built from one AR(2) process Y: Z1 = Y, Z2 = Y², Z3 = Y³, and Z4 and
        Z5 from its lags. All are stationary, so a low rate is a false alarm. Our reading of criterion (O) was fitted
        to Tables 4.1 to 4.3, so their agreement is no independent check of it.
    table-4.2:
      needs: okabe-rates
      caption: The pairs that fare worst in Table 4.1, after the arctangent.
    table-4.3:
      needs: okabe-rates
      caption: The same for series built from an MA(3) process. Z3 and Z6 grow with time, and should fail.
    table-7.1:
      needs: [sunspots-rain/s-raw, sunspots-temperature/s-raw, rain-temperature/s-raw]
      extras:
        - climate-joint/s-raw
        - sapporo-other-reading/s-raw-1
        - sapporo-other-reading/s-raw-2
        - sapporo-other-reading/s-raw-3
        - sapporo-other-reading/s-raw
      caption: >-
        The share of windows with mean zero (M), variance one (V) and no correlation (O). Series are stationary (S)
        when these are over 0.8, 0.7 and 0.8, and otherwise not (NS). The first four columns follow the paper's text.
        Those marked with a year take the sunspots from that year on, and put temperature before rain in the third
        pair. The paper does not test the three series together, but infers its verdict on them from the pairs.
    table-7.2:
      needs: [sunspots-rain/s-arctan, sunspots-temperature/s-arctan, rain-temperature/s-arctan]
      extras:
        - climate-joint/s-arctan
        - sapporo-other-reading/s-arctan-1
        - sapporo-other-reading/s-arctan-2
        - sapporo-other-reading/s-arctan-3
        - sapporo-other-reading/s-arctan
      caption: The same after the arctangent.
  other_reading: sapporo-other-reading
  reasons:
    criterion: >-
      The paper does not say how many pairs must pass criterion (O). Our 90% was fitted to Tables 4.1 to 4.3 and is
      probably not the authors' rule. Their random numbers are not known either.
    century: >-
      The printed value comes out with the sunspots of 1821 to 1920, where the text says 1889 to 1988. A search over
      start years found this.
    order: The printed value comes out with temperature first and rain second. Test(S) depends on the order.
    criterion-sapporo: Neither reading gives it. Our rule for criterion (O) is probably not quite the authors'.
    inferred: >-
      The paper infers this from one pair that fails, and does not test it. Tested together, the three series pass
      on both readings.
