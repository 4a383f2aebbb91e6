type: object
additionalProperties: false
properties:
  model:
    type: object
    additionalProperties: false
    properties:
      shape: {$ref: "#/$defs/positive"}
      beta: {type: number}
      grid: {$ref: "#/$defs/positives"}
  designs:
    type: object
    additionalProperties: false
    properties:
      "1": {$ref: "#/$defs/design"}
      "2": {$ref: "#/$defs/design"}
      "3": {$ref: "#/$defs/design"}
  points: {type: integer, minimum: 2}
  figure_points: {type: array, minItems: 3, maxItems: 3, uniqueItems: true, items: {type: integer, minimum: 2}}
  sizes: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 100}}
  kappas: {$ref: "#/$defs/positives"}
  levels: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/share"}}
  starts: {type: integer, minimum: 1}
  sipp:
    type: object
    additionalProperties: false
    properties:
      censor_time: {$ref: "#/$defs/positive"}
      level: {$ref: "#/$defs/share"}
      kappa: {$ref: "#/$defs/positive"}
      starts: {type: integer, minimum: 1}
      grid: {$ref: "#/$defs/grid"}
      other_grids: {type: array, items: {$ref: "#/$defs/grid"}}
      bins:
        type: object
        additionalProperties: false
        properties:
          short: {$ref: "#/$defs/bins"}
          long: {$ref: "#/$defs/bins"}
      columns:
        type: object
        propertyNames: {enum: ["1", "2", "3", "4", "5", "6", "7"]}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            bins: {enum: [short, long]}
            baseline: {enum: [weibull, step]}
            c_share: {$ref: "#/$defs/positive"}
      variance_limits: {$ref: "#/$defs/positives"}
      c_grid: {type: array, minItems: 1, items: {type: number, minimum: 0, maximum: 1}}
  welfare:
    type: object
    additionalProperties: false
    properties:
      severance_effect: {type: number, exclusiveMaximum: 0}
      benefit_elasticity: {type: number, exclusiveMaximum: 0}
      liquidity_share: {$ref: "#/$defs/share"}
      gain: {type: number}
      k2: {$ref: "#/$defs/positive"}
  claims:
    type: object
    additionalProperties: false
    properties:
      point_width: {$ref: "#/$defs/positive"}
      rounding: {type: number, minimum: 0}
      noise_errors: {type: number, minimum: 0}
      share_with_zero: {$ref: "#/$defs/share"}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
$defs:
  positive: {type: number, exclusiveMinimum: 0}
  positives: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/positive"}}
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  grid: {type: string, pattern: "^[1-9][0-9]*:[1-9][0-9]*:[1-9][0-9]*$"}
  design:
    type: object
    additionalProperties: false
    properties:
      constant: {type: number}
      covariate: {type: number}
      frailty: {type: boolean}
  bins:
    type: object
    propertyNames: {enum: [log_benefit, log_wage, unemployment, age, married, education]}
    additionalProperties: {type: integer, minimum: 2}
  scale:
    type: object
    additionalProperties: false
    properties:
      replications: {type: integer, minimum: 2}
      bootstrap: {type: integer, minimum: 20}
      variants: {type: integer, minimum: 2}
      known_shares: {type: integer, minimum: 2}
      comparisons: {type: integer, minimum: 2}
      robustness: {type: boolean}
