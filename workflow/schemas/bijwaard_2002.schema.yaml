type: object
additionalProperties: false
properties:
  illinois:
    type: object
    additionalProperties: false
    properties:
      covariates: {type: array, items: {type: string}}
      baselines:
        type: object
        additionalProperties: false
        properties:
          AFT: {$ref: "#/$defs/knots"}
          (2): {$ref: "#/$defs/knots"}
          (3): {$ref: "#/$defs/knots"}
      effect_knot: {$ref: "#/$defs/week"}
      other_effect_knot: {$ref: "#/$defs/week"}
      series_order: {$ref: "#/$defs/order"}
  design:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 100}
      censor_time: {$ref: "#/$defs/positive"}
      knot: {$ref: "#/$defs/positive"}
      baseline: {$ref: "#/$defs/two_positive"}
      beta: {type: number}
      mass_points: {$ref: "#/$defs/two_positive"}
      take_up:
        type: object
        additionalProperties: false
        properties:
          control: {$ref: "#/$defs/two_shares"}
          offered: {$ref: "#/$defs/two_shares"}
  cases:
    type: object
    additionalProperties: false
    properties:
      positive: {$ref: "#/$defs/case"}
      negative: {$ref: "#/$defs/case"}
      switching: {$ref: "#/$defs/case"}
  claims:
    type: object
    additionalProperties: false
    properties:
      test_size: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      mostly: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      almost_always: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      about_equal: {type: number, minimum: 0}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
$defs:
  positive: {type: number, exclusiveMinimum: 0}
  week: {type: integer, minimum: 1, maximum: 25}
  order: {type: integer, minimum: 0, maximum: 10}
  knots: {type: array, items: {$ref: "#/$defs/week"}}
  two_positive: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/positive"}}
  two_shares: {type: array, minItems: 2, maxItems: 2, items: {type: number, minimum: 0, maximum: 1}}
  case:
    type: object
    additionalProperties: false
    properties:
      effect: {type: number}
      latest_start: {type: number, minimum: 0}
  scale:
    type: object
    additionalProperties: false
    properties:
      replications:
        type: object
        additionalProperties: false
        properties:
          instrument: {type: integer, minimum: 2}
          received: {type: integer, minimum: 2}
          one_step: {type: integer, minimum: 0}
      bootstrap: {type: integer, minimum: 2}
      series_orders: {type: array, minItems: 1, items: {$ref: "#/$defs/order"}}
