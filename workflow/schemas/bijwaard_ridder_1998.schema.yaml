type: object
additionalProperties: false
properties:
  illinois:
    type: object
    additionalProperties: false
    properties:
      covariates: {type: array, items: {type: string}}
      window: {type: integer, minimum: 1}
      heterogeneity_starts: {type: integer, minimum: 1}
      quantiles:
        type: object
        additionalProperties: false
        properties:
          earnings: {$ref: "#/$defs/two_shares"}
          exhaustion: {$ref: "#/$defs/two_shares"}
  design:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 100}
      censor_time: {$ref: "#/$defs/positive"}
      window: {$ref: "#/$defs/positive"}
      knots: {type: array, minItems: 3, maxItems: 3, items: {$ref: "#/$defs/positive"}}
      baseline: {type: array, minItems: 4, maxItems: 4, items: {$ref: "#/$defs/positive"}}
      mass_points: {type: array, minItems: 3, maxItems: 3, items: {$ref: "#/$defs/positive"}}
      mass_shares: {type: array, minItems: 3, maxItems: 3, items: {$ref: "#/$defs/share"}}
      x_variance: {$ref: "#/$defs/positive"}
      beta: {type: number}
      effect: {type: number}
      compliance: {$ref: "#/$defs/share"}
      correlations: {type: array, minItems: 2, maxItems: 2, items: {type: number, minimum: -1, maximum: 1}}
  starts: {type: integer, minimum: 1}
  batch_size: {type: integer, minimum: 1}
  selection_weights: {type: array, items: {type: number}}
  claims:
    type: object
    additionalProperties: false
    properties:
      test_size: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      relative_bias: {type: number, minimum: 0}
      smallest_fall: {type: number, minimum: 0}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
$defs:
  positive: {type: number, exclusiveMinimum: 0}
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  two_shares: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/share"}}
  scale:
    type: object
    additionalProperties: false
    properties:
      replications: {type: integer, minimum: 2}
      coverage: {type: integer, minimum: 2}
      selection_replications: {type: integer, minimum: 2}
      bootstrap: {type: integer, minimum: 2}
