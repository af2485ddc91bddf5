// The constants by which packets are dealt to flows.

/** As in src/models/twin/flow-kinds.ts. */
export const DEEPEST = 512;
export const FAR = 10;
/** This many of the next packets are in view. */
export const LOOKAHEAD = 256;
/** A packet is offered to the late flows among this many, and then to this many in their order. */
export const LATE_OFFERS = 16;
export const OFFERS = 32;

/** A misfit is in bytes, as a share of the flow's bytes or of this many of its largest packets, whichever is less. */
export const MISFIT_PACKETS = 4;
/** The misfit that a flow accepts at first, how much more after each refusal, and how much more when it is late. */
export const FIRST_SLACK = 0.001;
export const RELAXING = 0.0005;
export const LATE_SLACK = 0.05;
/** The share by which a flow's bytes may differ from its kind's: this much for each packet, and at most. */
export const SPARE_PER_PACKET = 0.002;
export const MOST_SPARE = 0.03;
/** The factors by which a packet may be beyond its kind's sizes, and a duration beyond its kind's. */
export const SIZE_TOLERANCE = 1.15;
export const TIME_TOLERANCE = 1.5;
/** A flow is late once this many of its mean gaps have passed, or when it needs more than one in so many of the packets before its end. */
export const PATIENCE = 3;
export const HEADROOM = 4;
/** A flow whose longest reuse distance is below this is one burst. */
export const BURST = 4;
/** The side of a flow with the smaller packets takes those of up to this many times its mean, at this many times its rate. */
export const AFFORDABLE = 1.5;
export const EAGERNESS = 1.5;

/** Flows of up to this many packets resize them. When late, they also take a packet that is this many bytes too large. */
export const SHORT_FLOW = 32;
export const SHRINKING = 256;
/** The next packets make up for the resizing, so the link has had its bytes to within this many. */
export const MOST_OWED = 1500;
/** Frames of TCP: with no options or payload, and the sizes of a SYN. */
export const BARE = 54;
export const SMALLEST_SYN = 58;
export const LARGEST_SYN = 94;
