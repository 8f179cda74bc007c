package isup

// Shape is the form of the area in a [CallingGeodeticLocation].
type Shape uint8

// The values of [Shape].
const (
	ShapePoint                Shape = 0
	ShapePointWithUncertainty Shape = 1
	ShapePointWithAltitude    Shape = 2
	ShapeEllipse              Shape = 3
	ShapeSector               Shape = 4
	ShapePolygon              Shape = 5
)

// String returns the name of the value, or its number if it has none.
func (s Shape) String() string { return nameOf(s, shapeNames) }

var shapeNames = map[Shape]string{
	ShapePoint:                "ellipsoid point",
	ShapePointWithUncertainty: "ellipsoid point with uncertainty",
	ShapePointWithAltitude:    "point with altitude and uncertainty",
	ShapeEllipse:              "ellipse on the ellipsoid",
	ShapeSector:               "ellipsoid circle sector",
	ShapePolygon:              "polygon",
}

// CallingGeodeticLocation says where on the earth the caller is (3.88).
//
// Each shape has its own fields, and setting another's is an error. Lengths and
// angles are the codes on the wire. With no Points and no Shape only the first
// octet is sent, as it should be when the location is not available.
type CallingGeodeticLocation struct {
	Presentation        Presentation `json:"presentation"`
	Screening           Screening    `json:"screening"`
	Shape               Shape        `json:"shape"`
	Points              []Point      `json:"points,omitzero"`               // one, or up to 15 in a polygon
	Uncertainty         uint8        `json:"uncertainty,omitzero"`          // ShapePointWithUncertainty, ShapePointWithAltitude
	BelowEllipsoid      bool         `json:"below_ellipsoid,omitzero"`      // ShapePointWithAltitude
	Altitude            uint16       `json:"altitude,omitzero"`             // ShapePointWithAltitude, in metres
	AltitudeUncertainty uint8        `json:"altitude_uncertainty,omitzero"` // ShapePointWithAltitude
	MajorRadius         uint8        `json:"major_radius,omitzero"`         // ShapeEllipse
	MinorRadius         uint8        `json:"minor_radius,omitzero"`         // ShapeEllipse
	Orientation         uint8        `json:"orientation,omitzero"`          // ShapeEllipse
	Radius              uint8        `json:"radius,omitzero"`               // ShapeSector
	Offset              uint8        `json:"offset,omitzero"`               // ShapeSector
	IncludedAngle       uint8        `json:"included_angle,omitzero"`       // ShapeSector
	Confidence          uint8        `json:"confidence,omitzero"`           // in percent; every shape but ShapePoint
	Description         Octets       `json:"description,omitzero"`          // a shape that Q.763 does not define
	Residue
}

const notInShape = "for this shape"

func (p *CallingGeodeticLocation) walk(c *coder) {
	c.spare(4)
	bits(c, &p.Presentation, 2)
	bits(c, &p.Screening, 2)

	located := len(c.unread()) > 0 || len(p.Points) > 0 || p.Shape != ShapePoint
	c.complete = !located
	if located {
		c.last()
		bits(c, &p.Shape, 7)
	}
	if located && p.Shape <= ShapePolygon {
		p.walkPoints(c)
	} else if len(p.Points) > 0 {
		c.fail(&p.Points, "cannot be set %s", notInShape)
	}

	// code moves an octet that holds a field of n bits, if the shape has it.
	code := func(field *uint8, n int, present bool) {
		if !present {
			absent(c, field, notInShape)
			return
		}
		c.spare(8 - n)
		bits(c, field, n)
	}
	code(&p.Uncertainty, 7, p.Shape == ShapePointWithUncertainty || p.Shape == ShapePointWithAltitude)
	if p.Shape == ShapePointWithAltitude {
		c.flag(&p.BelowEllipsoid)
		bits(c, &p.Altitude, 15)
	} else {
		absent(c, &p.BelowEllipsoid, notInShape)
		absent(c, &p.Altitude, notInShape)
	}
	code(&p.AltitudeUncertainty, 7, p.Shape == ShapePointWithAltitude)
	code(&p.MajorRadius, 7, p.Shape == ShapeEllipse)
	code(&p.MinorRadius, 7, p.Shape == ShapeEllipse)
	code(&p.Orientation, 8, p.Shape == ShapeEllipse)
	code(&p.Radius, 7, p.Shape == ShapeSector)
	code(&p.Offset, 8, p.Shape == ShapeSector)
	code(&p.IncludedAngle, 8, p.Shape == ShapeSector)
	code(&p.Confidence, 7, p.Shape != ShapePoint && p.Shape <= ShapePolygon)
	if p.Shape > ShapePolygon {
		c.rest(&p.Description)
	} else {
		absent(c, &p.Description, notInShape)
	}
}

func (p *CallingGeodeticLocation) walkPoints(c *coder) {
	const maxPoints = 15
	count := 1
	if p.Shape == ShapePolygon {
		c.spare(4)
		count = int(c.move(uint32(min(len(p.Points), maxPoints)), 4))
		if count == 0 {
			c.fail(nil, "the polygon has no points")
		}
	}
	if c.encoding && len(p.Points) != count {
		c.fail(nil, "the shape has %d points, want 1, or up to %d in a polygon", len(p.Points), maxPoints)
	}
	repeat(c, &p.Points, (*Point).walk, func([]byte) bool { return len(p.Points) < count })
}
