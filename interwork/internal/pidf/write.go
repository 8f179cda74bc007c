package pidf

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// frame is the document around a location. It names nobody, since the caller is given by the headers, under their
// privacy.
const frame = `<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"` +
	` xmlns:gbp="urn:ietf:params:xml:ns:pidf:geopriv10:basicPolicy" xmlns:con="urn:ietf:params:xml:ns:geopriv:conf"` +
	` xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0" entity="pres:anonymous@anonymous.invalid">
<tuple id="caller"><status><gp:geopriv>
<gp:location-info>%s</gp:location-info>
<gp:usage-rules><gbp:retransmission-allowed>%t</gbp:retransmission-allowed></gp:usage-rules>
</gp:geopriv></status></tuple>
</presence>
`

// Bytes returns the document, or nil if PIDF-LO has no shape for its place.
func (d Document) Bytes() []byte {
	p := d.Place
	if len(p.Points) == 0 || p.Shape == isup.ShapePolygon && len(p.Points) < 3 {
		return nil
	}
	information := gml(p)
	switch {
	case p.Shape == isup.ShapePoint:
	case 0 < p.Confidence && p.Confidence < 100:
		information += tag("con:confidence", "", strconv.Itoa(int(p.Confidence)))
	case p.Confidence == 100: // RFC 7459 has no certainty
		information += tag("con:confidence", "", "99")
	default:
		information += tag("con:confidence", "", "unknown")
	}
	return fmt.Appendf(nil, frame, information, !d.Restricted)
}

func gml(p isup.CallingGeodeticLocation) string {
	const flat, solid = ` srsName="urn:ogc:def:crs:EPSG::4326"`, ` srsName="urn:ogc:def:crs:EPSG::4979"`
	centre := tag("gml:pos", "", degrees(p.Points[0]))
	switch p.Shape {
	case isup.ShapePointWithUncertainty:
		return tag("gs:Circle", flat, centre+length("radius", horizontal.metres(p.Uncertainty)))
	case isup.ShapePointWithAltitude:
		altitude, across := int(p.Altitude), horizontal.metres(p.Uncertainty)
		if p.BelowEllipsoid {
			altitude = -altitude
		}
		return tag("gs:Ellipsoid", solid, tag("gml:pos", "", degrees(p.Points[0])+" "+strconv.Itoa(altitude))+
			length("semiMajorAxis", across)+length("semiMinorAxis", across)+
			length("verticalAxis", vertical.metres(p.AltitudeUncertainty))+angle("orientation", 0))
	case isup.ShapeEllipse:
		return tag("gs:Ellipse", flat, centre+length("semiMajorAxis", horizontal.metres(p.MajorRadius))+
			length("semiMinorAxis", horizontal.metres(p.MinorRadius))+angle("orientation", int(p.Orientation)%180))
	case isup.ShapeSector:
		return tag("gs:ArcBand", flat, centre+length("innerRadius", 0)+length("outerRadius", horizontal.metres(p.Radius))+
			angle("startAngle", sectorStep*int(p.Offset)%360)+angle("openingAngle", min(sectorStep*max(int(p.IncludedAngle), 1), 360)))
	case isup.ShapePolygon:
		var ring []string
		for _, vertex := range slices.Backward(p.Points) {
			ring = append(ring, degrees(vertex))
		}
		list := tag("gml:posList", "", strings.Join(append(ring, ring[0]), " "))
		return tag("gml:Polygon", flat, tag("gml:exterior", "", tag("gml:LinearRing", "", list)))
	default:
		return tag("gml:Point", flat, centre)
	}
}

// degrees gives the middle of the cell that a point's codes stand for, which
// still lies in it when rounded.
func degrees(p isup.Point) string {
	const halfLatitude, halfLongitude = 90.0 / (1 << 24), 180.0 / (1 << 24)
	latitude, longitude := p.Degrees()
	if p.South {
		latitude -= halfLatitude
	} else {
		latitude += halfLatitude
	}
	return fmt.Sprintf("%.6f %.6f", latitude, longitude+halfLongitude)
}

func tag(name, attributes, content string) string {
	return "<" + name + attributes + ">" + content + "</" + name + ">"
}

func length(name string, metres float64) string {
	return tag("gs:"+name, ` uom="urn:ogc:def:uom:EPSG::9001"`, strconv.FormatFloat(metres, 'f', -1, 64))
}

func angle(name string, degrees int) string {
	return tag("gs:"+name, ` uom="urn:ogc:def:uom:EPSG::9102"`, strconv.Itoa(degrees))
}
