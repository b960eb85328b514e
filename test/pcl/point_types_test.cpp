#define PCL_NO_PRECOMPILE  // For the custom point type.

#include "pcl/fixture.h"
#include "support/paint.h"

// NOLINTBEGIN: PCL's macros
struct EIGEN_ALIGN16 StampedPoint {
  PCL_ADD_POINT4D;
  double stamp;
  PCL_MAKE_ALIGNED_OPERATOR_NEW
};
POINT_CLOUD_REGISTER_POINT_STRUCT(StampedPoint, (float, x, x)(float, y, y)(float, z, z)(double, stamp, stamp))

struct EIGEN_ALIGN16 PlainColourPoint {
  PCL_ADD_POINT4D;
  float rgb;
  PCL_MAKE_ALIGNED_OPERATOR_NEW
};
POINT_CLOUD_REGISTER_POINT_STRUCT(PlainColourPoint, (float, x, x)(float, y, y)(float, z, z)(float, rgb, rgb))
// NOLINTEND

namespace pcl::concave::test {
namespace {

/// Aligns an organised cloud with a hole in it, whose `field` numbers its points.
template <class Scalar, class PointT, class Field, class Owner>
void expect_keeps_fields_and_shape(Field Owner::*field) {
  const auto source = as_cloud<PointT>(scan_pair().source);
  for (std::size_t i = 0; i < source->size(); ++i) (*source)[i].*field = static_cast<Field>(i);
  (*source)[7].y = NAN;
  source->width = 60;
  source->height = 50;
  source->header.frame_id = "sensor";
  ConcaveRegistration<PointT, PointT, Scalar> registration;
  registration.setInputSource(source);
  registration.setInputTarget(as_cloud<PointT>(scan_pair().target));
  PointCloud<PointT> output;
  registration.align(output);
  EXPECT_TRUE(found(registration, scan_pair()));
  EXPECT_EQ(std::tie(output.width, output.height, output.header.frame_id),
            std::tie(source->width, source->height, source->header.frame_id));
  EXPECT_TRUE(std::isnan(output[7].y));
  EXPECT_EQ(output[7].x, (*source)[7].x);
  for (std::size_t i = 0; i < output.size(); ++i) ASSERT_EQ(output[i].*field, static_cast<Field>(i));
}

TEST(PointTypes, KeepEveryFieldAndTheOrganisedShape) {
  expect_keeps_fields_and_shape<float, PointXYZI>(&PointXYZI::intensity);
  expect_keeps_fields_and_shape<float, PointXYZRGB>(&PointXYZRGB::rgba);
  expect_keeps_fields_and_shape<double, PointNormal>(&PointNormal::curvature);
  expect_keeps_fields_and_shape<float, StampedPoint>(&StampedPoint::stamp);
}

TEST(PointTypes, NormalsStayAtRightAnglesUnderEachModel) {
  for (const Model model : {Model::Rigid, Model::Similarity, Model::Affine, Model::AxisScale, Model::Yaw}) {
    const Pair pair = generator::shapes(1, {model, 3, 60, 0});
    const auto source = as_cloud<PointNormal>(pair.source);
    const auto edge = [](const PointCloud<PointNormal>& cloud, int to) -> Eigen::Vector3f {
      return cloud[to].getVector3fMap() - cloud[0].getVector3fMap();
    };
    (*source)[0].getNormalVector3fMap() = edge(*source, 1).cross(edge(*source, 2)).normalized();
    ConcaveRegistration<PointNormal, PointNormal, double> registration;
    registration.setModel(model);
    registration.setInputSource(source);
    registration.setInputTarget(as_cloud<PointNormal>(pair.target));
    PointCloud<PointNormal> output;
    registration.align(output);
    EXPECT_TRUE(found(registration, pair));
    EXPECT_TRUE(output[0].getNormalVector3fMap().isApprox(edge(output, 1).cross(edge(output, 2)).normalized(),
                                                          1e-4F));
    EXPECT_TRUE(output[1].getNormalVector3fMap().isZero());
  }
}

template <class PointT, class Field, class Owner>
void expect_matches_by(Field Owner::*field) {
  const PaintedPair pair = painted_wall(1);
  const auto source = as_cloud<PointT>(pair.source), target = as_cloud<PointT>(pair.target);
  const auto repaint = [&](PointCloud<PointT>& cloud, const std::vector<float>& brightness) {
    for (std::size_t at = 0; at < cloud.size(); ++at)
      cloud[at].*field = static_cast<Field>(255 * brightness[at]);
  };
  ConcaveRegistration<PointT, PointT> registration;
  registration.setInputSource(source);
  registration.setInputTarget(target);
  PointCloud<PointT> output;
  repaint(*source, pair.source_paint);
  registration.align(output);
  EXPECT_FALSE(registration.hasConverged());

  repaint(*target, pair.target_paint);
  registration.align(output);
  EXPECT_TRUE(found(registration, pair));
  registration.setIgnoreColour();
  registration.align(output);
  EXPECT_FALSE(registration.hasConverged());
}

TEST(PointTypes, ColourAndIntensityAreUsedAndRepaintingIsNoticed) {
  expect_matches_by<PointXYZRGB>(&PointXYZRGB::r);
  expect_matches_by<PointXYZI>(&PointXYZI::intensity);
}

TEST(PointTypes, APlainFloatHoldsColourAsPclPacksIt) {
  PointCloud<PlainColourPoint> cloud(2, 1);
  cloud[0].rgb = RGB(1, 2, 3).rgb;
  cloud[1].rgb = RGB(1, 2, 4).rgb;
  EXPECT_EQ(detail::appearanceOf(cloud).channels, 3);
  const std::uint8_t* colour = detail::colourOf(cloud[1]);
  EXPECT_EQ(std::vector<int>(colour, colour + 3), (std::vector{4, 2, 1}));
  const std::size_t before = detail::fingerprintOf(cloud, {});
  cloud[1].rgb = cloud[0].rgb;
  EXPECT_NE(detail::fingerprintOf(cloud, {}), before);
}

}  // namespace
}  // namespace pcl::concave::test
