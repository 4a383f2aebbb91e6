frolich_lechner_2010:
  # How the statements in the text are judged.
  claims:
    # "The gaps in treatment and in the quota correlate above 0.5".
    correlation: 0.5
    # "Mostly" is more than this share of the cases.
    mostly: 0.5

  # `*_draws` are bootstrap draws. `bias` and `coverage` are replications of the two simulated designs.
  scales:
    smoke: {swiss_draws: 5, jtpa_draws: 9, simulation_draws: 3, card_draws: 9, bias: 2, coverage: 2}
    standard: {swiss_draws: 499, jtpa_draws: 499, simulation_draws: 49, card_draws: 199, bias: 20, coverage: 0}
    paper: {swiss_draws: 499, jtpa_draws: 499, simulation_draws: 499, card_draws: 499, bias: 500, coverage: 500}

  simulation: {people: 32000, markets: 18, covariates: 67}
  coverage:
    design: {people: 1500, markets: 2, covariates: 6}
    draws: 79

  card:
    years: [13, 16]
    covariates:
      A: [black, south, smsa, smsa66, exper, expersq, reg661, reg662, reg663, reg664, reg665, reg666, reg667, reg668]
      B: [black, south, smsa, smsa66, south66]

  # Here and below, a row's label names its column. (%) shows a mean in percent, and null removes the row.
  jtpa:
    covariates:
      Age: age
      Male (%): sex
      Black (%): black
      Hispanic (%): hispanic
      Married (%): married
      High school or GED (%): hsorged
      Receives AFDC (%): afdc
      Worked under 13 weeks last year (%): wkless13
      Previous earnings: prevearn
      Classroom training recommended (%): class_tr
      On-the-job training or search assistance recommended (%): ojt_jsa

  # The confidential records. With `file` set, Tables 1 to 5 are made: see docs/papers/frolich_lechner_2010.md.
  swiss:
    file: null
    columns: {office: office, quota: quota, french: french_mother_tongue}
    treatments: {three_months: treated_3_months, four_months: treated_4_months}
    outcomes:
      Employment 1999: employment_1999
      Employment 2000: employment_2000
      Employment 2002: employment_2002
      Employment 2003: employment_2003
      Employment 2004: employment_2004
      Employment 2006: employment_2006
      Employment 1999-2006: employment_1999_2006
      Earnings 1999: earnings_1999
    covariates:
      Age: age
      Older than 50 (%): over_50
      Youngest age group (%): young
      Female (%): female
      Married (%): married
      Single (%): single
      Household size: household
      Household size times foreigner: household_foreigner
      Household size times married: household_married
      Foreigner with a yearly permit (%): yearly_permit
      Swiss national (%): swiss
      Mother tongue not German, French or Italian (%): other_mother_tongue
      Immigrated 1988-1992, aged 25 or more (%): immigrated_1988_1992
      Immigrated 1993-1997, aged 25 or more (%): immigrated_1993_1997
      Foreign languages known: languages
      First foreign language German, French or Italian (%): foreign_language_national
      First foreign language English, Spanish or Portuguese (%): foreign_language_other
      Skilled (%): skilled
      Semi-skilled (%): semi_skilled
      Unqualified labourer (%): labourer
      Management position (%): manager
      Unemployment rate of the industry: industry_unemployment
      Job in an office (%): job_office
      Job in hotels or catering (%): job_catering
      Job in construction (%): job_construction
      Job in chemistry or metal (%): job_metal
      Job in painting or technical drawing (%): job_drawing
      Job in science or education (%): job_education
      Job in agriculture or food processing (%): job_agriculture
      Job in health care (%): job_health
      Job in management, senior office or justice (%): job_management
      Job in transport (%): job_transport
      Prefers the last job's kind (%): prefers_last_job
      Seeks part-time work (%): seeks_part_time
      Days unemployed on 1 January 1998: days_unemployed
      Days unemployed, squared, over 10000: days_unemployed_squared
      Part-time unemployed (%): part_time_unemployed
      Insured earnings: insured_earnings
      Earnings below 2000 CHF (%): earnings_below_2000
      Earnings above 6000 CHF (%): earnings_above_6000
      Never unemployed 1988-1997 (%): never_unemployed_10
      Never unemployed 1993-1997 (%): never_unemployed_5
      Unemployment spells 1988-1992: spells_1988_1992
      Unemployment spells 1993-1997: spells_1993_1997
      Share of time unemployed: time_unemployed
      Share of time unemployed times immigrant: time_unemployed_immigrant
      Months of the last employment spell: last_spell_months
      Wage growth in the last employment spell: last_spell_wage_growth
      Employment spells 1988-1997: employment_spells
      Share of time employed: time_employed
      Share of time employed times immigrant: time_employed_immigrant
      Months of contributions: contribution_months
      Earnings always rose (%): earnings_rose
      Earnings always fell (%): earnings_fell
      Yearly earnings 1997: earnings_1997
      Yearly earnings 1996: earnings_1996
      Yearly earnings 1995: earnings_1995
      Self-employed 1988-1992 (%): self_employed_1988_1992
      Self-employed 1993-1997 (%): self_employed_1993_1997
      Employability unknown (%): employability_unknown
      Needs no assistance (%): employability_no_help
      Employability good (%): employability_good
      Employability intermediate (%): employability_intermediate
      Employment programme in 1997 (%): programme_1997
      Wage subsidy in 1997 (%): subsidy_1997
      Training in 1997 (%): training_1997
      Treatment began on 1 January 1998 (%): began_1_january
    # The employment offices on each side of the cantonal border.
    markets:
      SO-BE:
        left: [Solothurn, Oensingen, Biberist, Zuchwil]
        right: [Wangen, Langenthal, Burgdorf]
      BE-AG:
        left: [Langenthal]
        right: [Zofingen]
      BE-FR:
        left: [Gümligen, Zollikofen, Köniz, Bern]
        right: [Murten, Tafers, Fribourg]
        without_french: true
      FR-VD 1:
        left: [Châtel-St-Denis]
        right: [Oron-la-Ville]
      FR-VD 2:
        left: [Romont, Estavayer]
        right: [Payerne, Moudon]
      VD-GE:
        left: [Nyon]
        right: [Genf]
      VD-VS:
        left: [Vevey, Aigle, Montreux]
        right: [Monthey]
      BL-BS:
        left: [Pratteln, Münchenstein, Binningen]
        right: [Basel]
      LU-NWOW:
        left: [Luzern, Emmen, Emmenbrücke, Kriens]
        right: [Hergiswil]
      LU-ZG:
        left: [Luzern, Emmen, Emmenbrücke, Kriens]
        right: [Zug]
      SZ-UR:
        left: [Goldau]
        right: [Altdorf]
      AG-ZH:
        left: [Baden, Wettingen, Wohlen]
        right: [Opfikon, Effretikon, Uster, Wetzikon, Bülach, Dietikon, Regensdorf]
      ZH-TG:
        left: [Winterthur]
        right: [Frauenfeld]
      ZH-SG:
        left: [Meilen, Thalwil]
        right: [Rapperswil]
      ZH-SZ:
        left: [Meilen, Thalwil]
        right: [Lachen]
      TG-SH:
        left: [Frauenfeld]
        right: [Schaffhausen]
      TG-SG:
        left: [Amriswil]
        right: [Rorschach, Oberuzwil]
      SG-SZ:
        left: [Rapperswil]
        right: [Lachen]
