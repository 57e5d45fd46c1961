# The three papers, as ordinary datasets, analyses and studies. docs/config.md explains every key.
#
# To try other data, change a name, a date or the source under datasets.covid. The same figures and tables then go
# to folders ending in -variant, and are not scored. docs/reproduction.md shows how to swap the climate series too.
# For your own data, start with `forecause init FILE`.

datasets:
  covid: &covid
    source: nhk # or ministry
    columns: &prefectures [&first Kanagawa, &second Yamanashi, &city Tokyo] # the analyses refer back to these
    start: 2020-01-16
    end: 2020-12-17
    zeros: 0.5
    transform: [log, diff]
  covid-ministry:
    <<: *covid
    source: ministry
  sunspots-lynx:
    join: [sunspots, lynx]
    start: 1821
    end: 1934
  sapporo:
    join: [sunspots, rain, temperature]
    columns: [Sunspots, Rain, Temperature]
    start: 1889
    end: 1988
  sapporo-other-reading: # the sunspots of 1821 to 1920 beside Sapporo's 1889 to 1988, which explain Tables 7.1 and 7.2
    join: [{bundled: sunspots.csv, shift_years: 68}, rain, temperature]
    columns: [Sunspots, Rain, Temperature]
    start: 1889
    end: 1988

analyses:
  dou-model-10:
    dataset: covid
    cause: *city
    effect: *first
    adjust: false # every test but the verdict sees the series as the paper had them
    tests:
      <<: &beside-each-paper
        verdict:
        bai:
        bai-as-printed: {method: bai, offset: 1, variance: bootstrap}
        bwz:
      selection: # PT also runs on the winner of each selection, here and on the ministry's counts
        <<: &as-dou {intercept: false, standardize: false}
        controls: *second
        gate_order: *prefectures
        lags: [7, 14, 15, 16, 17, 18, 19, 20]
        compare_lags: 18
        compare_own_terms: [linear, gauss]
        compare_cause_terms: [gauss]
      pt: &model-10
        <<: *as-dou
        method: charn
        lags: 18
        cause_terms: [gauss]
        reference: bootstrap
      pt-as-printed: {<<: *model-10, variance: 1, reference: chi2}
      pt-weekdays: {<<: *model-10, season: 7}
  dou-model-11:
    dataset: covid
    cause: *city
    effect: *second
    adjust: false
    tests:
      <<: *beside-each-paper
      selection:
        <<: *as-dou
        controls: *first
        gate_order: *prefectures
        lags: [7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
        compare_lags: 19
      pt: {<<: *model-10, lags: 19, own_terms: [linear]} # under H0, this is the paper's AR(19)
  dou-joint: # the test of both prefectures at once, which the paper gave up
    dataset: covid
    cause: *city
    effect: [*first, *second]
    adjust: false
    tests: {<<: *beside-each-paper, pt: *model-10}
  dou-ministry:
    title: The same days, as the health ministry counted them
    dataset: covid-ministry
    cause: *city
    effect: *first
    adjust: false
    tests: {<<: *beside-each-paper, pt: *model-10}

  sunspots-lynx:
    dataset: sunspots-lynx
    cause: Sunspots
    effect: Lynx
    adjust: false
    tests:
      <<: &as-okabe
        <<: *beside-each-paper
        s-raw: {method: stationarity}
        s-arctan: {method: stationarity, form: arctan}
        cs-arctan: {method: cs, form: arctan}
      s-log: {method: stationarity, form: log}
      cs-raw: {method: cs}
      cs-log: {method: cs, form: log}
  sunspots-rain: {dataset: sapporo, cause: Sunspots, effect: Rain, adjust: false, tests: *as-okabe}
  sunspots-temperature: {dataset: sapporo, cause: Sunspots, effect: Temperature, adjust: false, tests: *as-okabe}
  rain-temperature: {dataset: sapporo, cause: Rain, effect: Temperature, adjust: false, tests: *as-okabe}
  climate-joint:
    dataset: sapporo
    cause: [Sunspots, Rain]
    effect: Temperature
    both_directions: false
    adjust: false
    tests:
      <<: *beside-each-paper
      cs-1: {method: cs, form: arctan, cause: [Rain, Temperature], effect: Sunspots}
      cs-2: {method: cs, form: arctan, cause: [Sunspots, Temperature], effect: Rain}
      cs-3: {method: cs, form: arctan}
      s-raw: {method: stationarity}
      s-arctan: {method: stationarity, form: arctan}
  sapporo-other-reading:
    dataset: sapporo-other-reading
    cause: [Sunspots, Rain]
    effect: Temperature
    adjust: false
    tests:
      s-raw-1: &pair-1 {method: stationarity, cause: Sunspots, effect: Rain}
      s-raw-2: &pair-2 {method: stationarity, cause: Sunspots, effect: Temperature}
      s-raw-3: &pair-3 {method: stationarity, cause: Temperature, effect: Rain} # the paper writes rain first
      s-raw: {method: stationarity}
      s-arctan-1: {<<: *pair-1, form: arctan}
      s-arctan-2: {<<: *pair-2, form: arctan}
      s-arctan-3: {<<: *pair-3, form: arctan}
      s-arctan: {method: stationarity, form: arctan}

studies:
  dou-rejections:
    design: charn-rejections
    runs: 3000
    lengths: [50, 300, 1000]
    models:
      i: {epsilon: 0, delta: 0, theta: [0.1, 0, 0, 0], theta21: 0.2}
      ii: {epsilon: 0.01, delta: 0, theta: [0.1, 0, 0, 0], theta21: 0.2}
      iii: {epsilon: 0.01, delta: 0.01, theta: [0.1, 0, 0, 0], theta21: 0.2}
      iv: {epsilon: 0.01, delta: 0.05, theta: [0.1, 0, 0, 0], theta21: 0.2}
      v: {epsilon: 0.01, delta: 0, theta: [0.1, 0, 0.1, 0], theta21: 0.2}
      vi: {epsilon: 0.01, delta: 0.01, theta: [0.1, 0, 0.1, 0], theta21: 0.2}
      vii: {epsilon: 0.01, delta: 0.01, theta: [0.1, 0.1, 0.1, 0], theta21: 0.2}
      viii: {epsilon: 0.01, delta: 0.01, theta: [0.1, 0.1, 0.1, 0.1], theta21: 0.2}
  bai-estimates:
    design: bai-estimates
    runs: 100 # the paper prints one draw
    lengths: [1000, 2000, 4000]
    radii: [1, 1.5]
  bai-power:
    design: bai-power
    runs: 10000
    runs_per_job: 5000
    betas:
      200: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
      500: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
    offsets: [1, 2, 3]
    radii: [1, 1.5]
  okabe-rates: {design: stationarity-rates, runs: 1000, length: 100, deltas: [0.6, -0.3]}
  okabe-examples:
    design: causality-examples
    runs: 1
    length: 103
    deltas: [0.6, -0.3]
    other_deltas: [0.9, -0.4, 0.5]

  # `make calibration` runs these. A family of cases stands for all its members.
  calibration: &calibration
    design: calibration
    on_request: true
    runs: 500
    runs_per_job: 100
    lengths: [100, 300, 1000]
    processes: [core]
    tests: [verdict]
  calibration-stress: {<<: *calibration, seed: 1, processes: [stress]}
  calibration-real: {<<: *calibration, processes: [real], tests: &beside-f [verdict, textbook F, careful F]}
  calibration-awkward: {<<: *calibration, runs: 300, processes: [awkward], tests: *beside-f}
  calibration-shared: {<<: *calibration, runs: 300, processes: [shared], tests: *beside-f}
  calibration-slow: {<<: *calibration, runs: 300, processes: [slow, counts, smooth], tests: *beside-f}
  calibration-panels: {<<: *calibration, runs: 200, processes: [panels], tests: [verdict, dh]}
  calibration-others:
    <<: *calibration
    runs: 200
    lengths: [300]
    processes: [core, stress]
    tests: [linear, linear F, charn, charn χ², bai, bai l=1, bwz, dp, cs]
  calibration-searches:
    <<: *calibration
    runs: 200
    lengths: [300]
    processes: [white, persistent, same-day, heavy-tails, reversed, shared-volatility, own-nonlinear,
                linear, square, absolute, gated, late, volatility]
    tests: [charn aic, timeline, spectral]
  calibration-timeline:
    <<: *calibration
    runs: 200
    processes: [real-years, real-quarters, real-months, real-decade, cases-to-deaths]
    tests: [timeline]

# The report's part "Beyond the papers". Its names are its own, and its folders start with beyond+.
beyond:
  datasets:
    prefectures: &to-june
      source: nhk
      start: 2020-01-16
      end: 2021-06-30
      zeros: 0.5
      transform: [log, diff]
    prefecture-counts: {source: nhk, start: 2020-01-16, end: 2021-06-30}
    prefectures-as-units: {<<: *to-june, stack: local cases, shared: Tokyo}
    deaths-by-prefecture: &deaths
      source: deaths
      columns: [cases, deaths]
      start: 2020-01-16
      end: 2021-06-30
    deaths-in-japan: {<<: *deaths, pool: sum}
  analyses:
    timeline:
      title: When did Tokyo's cases help to predict Kanagawa's?
      dataset: prefectures
      cause: Tokyo
      effect: Kanagawa
      tests: [timeline]
    panel:
      title: Do Tokyo's cases help to predict those of the other prefectures?
      dataset: prefectures-as-units
      cause: Tokyo
      effect: local cases
      both_directions: false
      tests: [verdict]
    periods:
      title: At what period do sunspots help to predict Sapporo's temperature?
      dataset: sapporo
      cause: Sunspots
      effect: Temperature
      tests: [spectral]
    deaths: &cases-to-deaths
      title: How many of Japan's cases end in death, and how late?
      dataset: deaths-in-japan
      cause: cases
      effect: deaths
      both_directions: false
      tests: [verdict]
    deaths-panel:
      <<: *cases-to-deaths
      title: Do the prefectures agree on that?
      dataset: deaths-by-prefecture
    kanagawa-forecast:
      title: How much do Tokyo's cases improve forecasts of Kanagawa's?
      dataset: prefecture-counts
      cause: Tokyo
      effect: Kanagawa
      tests: {backtest: {horizon: 7}}
    deaths-forecast:
      <<: *cases-to-deaths
      title: How much do Japan's cases improve forecasts of its deaths?
      tests: {forecast: {horizon: 14}, backtest: {horizon: 14}}

# A paper is scored only while its settings above still have this fingerprint.
papers:
  dou2021: "f7f73df38151"
  bai2017: "20482da09bf0"
  okabe1994: "ceba2505de2e"

# Addresses are tried in order: a pinned copy, then the publisher.
# A checksum's key stands for the columns and dates that it covers.
sources:
  nhk:
    url: &nhk-addresses
      - https://raw.githubusercontent.com/thinkingflower/hsm_corona/58c26a7893b20ee08101cd4aaeeb43b925aeaffc/nhk_news_covid19_prefectures_daily_data.csv
      - https://www3.nhk.or.jp/n-data/opendata/coronavirus/nhk_news_covid19_prefectures_daily_data.csv
    checksum:
      "240a8a713945": 0f6fba9a0e6b18201b7d4a9a1ef1ed753241efeda4ce7eb1c74d2725cdf283d3
      "95068c9d43ac": b9f418229b8ffe4b558b15e47774a6f8e982a410d8c83d838633251844c4d643
    credit: &nhk-credit "新型コロナ関連の情報提供:NHK"
    time: 日付
    names_from: 都道府県名
    values_from: 各地の感染者数_1日ごとの発表数
    rename: {
      北海道: Hokkaido, 青森県: Aomori, 岩手県: Iwate, 宮城県: Miyagi, 秋田県: Akita,
      山形県: Yamagata, 福島県: Fukushima, 茨城県: Ibaraki, 栃木県: Tochigi, 群馬県: Gunma,
      埼玉県: Saitama, 千葉県: Chiba, 東京都: Tokyo, 神奈川県: Kanagawa, 新潟県: Niigata,
      富山県: Toyama, 石川県: Ishikawa, 福井県: Fukui, 山梨県: Yamanashi, 長野県: Nagano,
      岐阜県: Gifu, 静岡県: Shizuoka, 愛知県: Aichi, 三重県: Mie, 滋賀県: Shiga,
      京都府: Kyoto, 大阪府: Osaka, 兵庫県: Hyogo, 奈良県: Nara, 和歌山県: Wakayama,
      鳥取県: Tottori, 島根県: Shimane, 岡山県: Okayama, 広島県: Hiroshima, 山口県: Yamaguchi,
      徳島県: Tokushima, 香川県: Kagawa, 愛媛県: Ehime, 高知県: Kochi, 福岡県: Fukuoka,
      佐賀県: Saga, 長崎県: Nagasaki, 熊本県: Kumamoto, 大分県: Oita, 宮崎県: Miyazaki,
      鹿児島県: Kagoshima, 沖縄県: Okinawa,
    }
  deaths: # the file of nhk, as a panel
    url: *nhk-addresses
    checksum: {"623aee9a8c03": a4e7c1624008ca6ae7b40e9a06d166d3d93c3ed59038d88c437209eaba98b360}
    credit: *nhk-credit
    time: 日付
    unit: 都道府県名
    rename: {各地の感染者数_1日ごとの発表数: cases, 各地の死者数_1日ごとの発表数: deaths}
  ministry:
    url:
      - https://raw.githubusercontent.com/LauraMtnez/SEIAMD/1789e9deff31f11920444df44df52fdd50b57635/newly_confirmed_cases_daily.csv
      - https://covid19.mhlw.go.jp/public/opendata/newly_confirmed_cases_daily.csv
    checksum: {"240a8a713945": cc0847278d777ccb43ee2cabe7216a4a2b6ea17dd9590556260ff20730d50c3f}
    credit: Ministry of Health, Labour and Welfare, Japan
    time: Date
  temperature:
    url:
      - https://raw.githubusercontent.com/philipperemy/japan-weather-forecast/7309130ab1f1e25181692db9c17b2cf6c85e8ca8/output/STATION_47412_VIEW_1.json
      - https://www.data.jma.go.jp/stats/etrn/view/monthly_s3_en.php?block_no=47412&view=1
    checksum: {"94ce8a7fbb35": e99ddaf50ae40fb58f910784ba1a131f57e30796516cf00f07bcc028a1ebf789}
    credit: Japan Meteorological Agency, Sapporo (station 47412)
    format: jma
    rename: {Annual: Temperature}
  rain:
    url:
      - https://raw.githubusercontent.com/philipperemy/japan-weather-forecast/7309130ab1f1e25181692db9c17b2cf6c85e8ca8/output/STATION_47412_VIEW_13.json
      - https://www.data.jma.go.jp/stats/etrn/view/monthly_s3_en.php?block_no=47412&view=13
    checksum: {"94ce8a7fbb35": 6cb74b95144499fc51559e1daec3e7d710d0a327d95ec4b8a41c6e3757044c1c}
    credit: Japan Meteorological Agency, Sapporo (station 47412)
    format: jma
    rename: {Annual: Rain}
  sunspots: {bundled: sunspots.csv, credit: "SILSO, Royal Observatory of Belgium"}
  lynx: {bundled: lynx.csv, credit: Elton and Nicholson (1942)}
