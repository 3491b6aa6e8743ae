// The configurator's own product, which shows how to build a problem in memory.
#ifndef BICYCLE_H
#define BICYCLE_H

#include "example.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MOST_OPTIONS 4
#define ANY WSTR_WILDCARD

enum { FRAME, MATERIAL, TYRES, GEARS, DRIVE, BRAKES, MOTOR, LIGHTS, LUGGAGE };
enum { CITY, TOURING, ROAD, MOUNTAIN };
enum { STEEL, ALUMINIUM, CARBON };
enum { SLICK, ALL_ROUND, KNOBBY };
enum { SINGLE_SPEED, HUB, DERAILLEUR };
enum { CHAIN, BELT };
enum { COASTER, RIM, DISC };
enum { NO_MOTOR, FRONT_HUB, MID_DRIVE };
enum { NO_LIGHTS, DYNAMO, WIRED };
enum { NO_LUGGAGE, BASKET, PANNIERS, CHILD_SEAT };

// Prices are in cents.
static const struct {
    const char *name, *options[MOST_OPTIONS];
    wstr_amount prices[MOST_OPTIONS];
} PARTS[] = {
    {"frame", {"city", "touring", "road", "mountain"}, {29900, 44900, 52900, 48900}},
    {"material", {"steel", "aluminium", "carbon"}, {0, 9000, 78000}},
    {"tyres", {"slick", "all-round", "knobby"}, {5400, 3990, 6900}},
    {"gears", {"single-speed", "hub", "derailleur"}, {0, 18500, 12950}},
    {"drive", {"chain", "belt"}, {1990, 14900}},
    {"brakes", {"coaster", "rim", "disc"}, {1500, 3450, 11900}},
    {"motor", {"none", "front-hub", "mid-drive"}, {0, 64900, 119000}},
    {"lights", {"none", "dynamo", "wired"}, {0, 8900, 4500}},
    {"luggage", {"none", "basket", "panniers", "child-seat"}, {0, 2490, 9900, 12900}},
};

// A rule lists pairs that do not go together, and a deal those that earn a discount.
static const struct {
    const char *name;
    uint32_t parts[2];
    wstr_amount amount;
    size_t pair_count;
    uint32_t pairs[8];
} RULES[] = {
    {"carbon-is-for-sport", {MATERIAL, FRAME}, WSTR_FORBIDDEN, 2, {CARBON, CITY, CARBON, TOURING}},
    {"carbon-carries-no-load", {MATERIAL, LUGGAGE}, WSTR_FORBIDDEN, 2,
     {CARBON, PANNIERS, CARBON, CHILD_SEAT}},
    {"tyres-must-suit-the-frame", {FRAME, TYRES}, WSTR_FORBIDDEN, 4,
     {ROAD, KNOBBY, CITY, KNOBBY, MOUNTAIN, SLICK, MOUNTAIN, ALL_ROUND}},
    {"sport-frames-take-a-derailleur", {FRAME, GEARS}, WSTR_FORBIDDEN, 4,
     {ROAD, HUB, ROAD, SINGLE_SPEED, MOUNTAIN, HUB, MOUNTAIN, SINGLE_SPEED}},
    {"a-belt-cannot-change-sprockets", {DRIVE, GEARS}, WSTR_FORBIDDEN, 1, {BELT, DERAILLEUR}},
    {"a-coaster-needs-a-taut-chain", {BRAKES, GEARS}, WSTR_FORBIDDEN, 1, {COASTER, DERAILLEUR}},
    {"a-motor-needs-discs", {MOTOR, BRAKES}, WSTR_FORBIDDEN, 4,
     {FRONT_HUB, COASTER, FRONT_HUB, RIM, MID_DRIVE, COASTER, MID_DRIVE, RIM}},
    {"one-thing-in-the-front-hub", {MOTOR, LIGHTS}, WSTR_FORBIDDEN, 1, {FRONT_HUB, DYNAMO}},
    {"wired-lights-need-a-battery", {LIGHTS, MOTOR}, WSTR_FORBIDDEN, 1, {WIRED, NO_MOTOR}},
    {"a-child-needs-lights", {LUGGAGE, LIGHTS}, WSTR_FORBIDDEN, 1, {CHILD_SEAT, NO_LIGHTS}},
    {"no-racks-on-a-racer", {FRAME, LUGGAGE}, WSTR_FORBIDDEN, 3,
     {ROAD, BASKET, ROAD, PANNIERS, ROAD, CHILD_SEAT}},
    {"commuter-deal", {GEARS, DRIVE}, -7500, 1, {HUB, BELT}},
    {"holiday-deal", {FRAME, LUGGAGE}, -6000, 1, {TOURING, PANNIERS}},
    {"electric-deal", {MOTOR, LIGHTS}, -10000, 1, {MID_DRIVE, ANY}},
};

static inline wstr_problem *bicycle(void) {
    wstr_builder *builder;
    CHECK(wstr_builder_new, "bicycle", 2, false, &builder);
    for (size_t part = 0; part < COUNT(PARTS); part++) {
        uint32_t size = 0, variable;
        while (size < MOST_OPTIONS && PARTS[part].options[size]) size++;
        const char *name = PARTS[part].name;
        CHECK(wstr_builder_add_variable, builder, name, PARTS[part].options, size, &variable);
        CHECK(wstr_builder_add_dense, builder, name, &variable, 1, PARTS[part].prices, size);
    }
    for (size_t rule = 0; rule < COUNT(RULES); rule++) {
        const wstr_amount each = RULES[rule].amount, amounts[] = {each, each, each, each};
        CHECK(wstr_builder_add_sparse, builder, RULES[rule].name, RULES[rule].parts, 2,
              RULES[rule].pairs, amounts, RULES[rule].pair_count, 0);
    }
    wstr_problem *problem;
    CHECK(wstr_builder_build, builder, &problem);
    wstr_builder_free(builder);
    return problem;
}

#endif
